"""The sections of params.yaml that several steps read."""

import os
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Literal

from pydantic import Field, NonNegativeInt, PositiveFloat

from pitchprior.experiment.config.values import Section


class LabelKeys(Section):
    """The label options, as keys of a section that names label files."""

    pitch_unit: Literal["midi", "hz"] | None = None
    time_unit: str | int | None = None
    columns: str | None = None
    annotation: int | None = None
    pedal: bool = True


class CheckedLabelKeys(LabelKeys):
    """With the choice to score labels that seem not to fit their recording."""

    check_labels: bool = True


class Download(Section):
    """The section `download`. It says where files are found, and bears on no result."""

    mirrors: list[Path]
    strict: bool = False
    timeout_s: PositiveFloat
    retries: NonNegativeInt


class Noise(Section):
    """The section `noise`."""

    snr_db: float | None = Field(ge=-60, le=200)
    seed: NonNegativeInt


class Bootstrap(Section):
    """The section `bootstrap`."""

    block_s: float | None = Field(default=None, ge=0.01)
    draws: int = Field(default=2000, gt=0)
    seed: NonNegativeInt = 0


class Tracking(Section):
    """The section `tracking`."""

    uri: str | None
    experiment: str = Field(min_length=1)

    @property
    def name(self) -> str:
        """Of the experiment. The default gives way to $MLFLOW_EXPERIMENT_NAME."""
        is_default = self.experiment == "pitchprior"
        return (is_default and os.environ.get("MLFLOW_EXPERIMENT_NAME")) or self.experiment

    def branch(self, name: str) -> "Tracking":
        """An experiment of its own in the same store, for runs that are not cells."""
        return self.model_copy(update={"experiment": f"{self.name}-{name}"})


class SweepOptions(Section):
    """The section `study`: what a sweep runs, keeps and draws."""

    value: int | float | str | None
    label: str | None
    plot: Literal[
        "f_measure", "precision_recall", "systems", "paper", "ladder", "ranking", "readings"
    ]
    baseline: str | None = None
    sources: bool = True
    cells: list[str] = Field(default=["*"])
    fits: Path | None = None
    transcriptions: Path | None = None

    def wants(self, cell: str) -> bool:
        """Whether `cells` lets the cell of this name run."""
        return any(fnmatchcase(cell, pattern) for pattern in self.cells)
