"""The sections of params.yaml that are passed around on their own."""

import os
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Literal

from pydantic import Field, NonNegativeInt, PositiveFloat

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.values import Section
from pitchprior.io.labelling.options import LabelOptions


class LabelKeys(Section):
    """The config keys that say how to read label files."""

    pitch_unit: Literal["midi", "hz"] | None = None
    time_unit: str | int | None = None
    columns: str | None = None
    annotation: int | None = None
    pedal: bool = True

    def label_options(self, section: str) -> LabelOptions:
        """Return the label reader's options. Errors name the keys' `section`, such as "own"."""
        values = self.model_dump(include=set(LabelKeys.model_fields))
        try:
            return LabelOptions(**values, prefix=f"{section}.")
        except PitchpriorError as error:
            raise PitchpriorError(f"params.yaml, under {section}: {error}") from error


class CheckedLabelKeys(LabelKeys):
    """The label keys, and whether to check that the labels fit their recording."""

    check_labels: bool = True


class Download(Section):
    """The section `download`: where files are looked for. It affects no result."""

    mirrors: list[Path]
    strict: bool = False
    timeout_s: PositiveFloat
    retries: NonNegativeInt


class Noise(Section):
    """The section `noise`: white noise that is added to the data set."""

    snr_db: float | None = Field(ge=-60, le=200)
    seed: NonNegativeInt


class Bootstrap(Section):
    """The section `bootstrap`: the resampling behind the confidence intervals."""

    block_s: float | None = Field(default=None, ge=0.01)
    draws: int = Field(default=2000, gt=0)
    seed: NonNegativeInt = 0


class Tracking(Section):
    """The section `tracking`: the MLflow store and experiment."""

    uri: str | None
    experiment: str = Field(min_length=1)

    @property
    def name(self) -> str:
        """The MLflow experiment's name. $MLFLOW_EXPERIMENT_NAME overrides only the default."""
        is_default = self.experiment == "pitchprior"
        return (is_default and os.environ.get("MLFLOW_EXPERIMENT_NAME")) or self.experiment

    def branch(self, name: str) -> "Tracking":
        """Return settings for a separate experiment in the same store, with `name` as suffix."""
        return self.model_copy(update={"experiment": f"{self.name}-{name}"})


class SweepOptions(Section):
    """The section `study`: which jobs a sweep runs, what it keeps and what it plots."""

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
        """Return whether a cell's name, such as "sig-fl", matches a pattern in `cells`."""
        return any(fnmatchcase(cell, pattern) for pattern in self.cells)
