"""What a sweep knows of each job."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pitchprior.experiment.cell import Cell
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.reporting.naming import is_of_the_data

FAILED, LEFT_OUT = "FAILED", "left out"


def job_name(cell: Cell, swept: dict[str, str]) -> str:
    """Such as "sig-fl noise.seed=2"."""
    others = (f"{k}={v}" for k, v in swept.items() if k not in ("learner", "model"))
    return " ".join([cell.name, *others])


@dataclass(frozen=True)
class Outcome:
    """One job of a sweep, after it has ended."""

    cell: Cell
    swept: dict[str, str]
    label: object  # its `study.value`
    status: str
    metrics: dict[str, float]  # empty unless it succeeded
    folder: Path

    @property
    def name(self) -> str:
        """The cell's name, and whatever else was swept."""
        return job_name(self.cell, self.swept)

    @property
    def system(self) -> str:
        """Its name without what it was tested on."""
        return job_name(self.cell, {k: v for k, v in self.swept.items() if not is_of_the_data(k)})

    @property
    def number(self) -> str:
        """Its place in the sweep, from 0, which names its folder."""
        return self.folder.name

    @property
    def data(self) -> str:
        """The data set that it ran on, which is `synthetic` in place of a missing recording."""
        return self.scored.data if self.metrics else self.cell.data.name

    @cached_property
    def scored(self) -> ScoredCell:
        """Its results, if it succeeded."""
        return ScoredCell.load(self.folder)
