"""The outcome of each job of a sweep."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pitchprior.experiment.cell import Cell
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.reporting.naming import is_of_the_data

FAILED, LEFT_OUT = "FAILED", "left out"


def job_name(cell: Cell, swept: dict[str, str]) -> str:
    """Name a job by its method and its other swept values, such as "sig-fl noise.seed=2"."""
    others = (f"{k}={v}" for k, v in swept.items() if k not in ("learner", "model"))
    return " ".join([cell.name, *others])


@dataclass(frozen=True)
class Outcome:
    """One job of a sweep, after it has ended."""

    cell: Cell
    swept: dict[str, str]
    label: object  # the job's `study.value`
    status: str
    metrics: dict[str, float]  # empty unless the job succeeded
    folder: Path

    @property
    def name(self) -> str:
        """The method's name, with the other swept values."""
        return job_name(self.cell, self.swept)

    @property
    def system(self) -> str:
        """The job's name, without the swept values that describe the data set."""
        return job_name(self.cell, {k: v for k, v in self.swept.items() if not is_of_the_data(k)})

    @property
    def number(self) -> str:
        """The job's index in the sweep, from 0, which is also its folder's name."""
        return self.folder.name

    @property
    def data(self) -> str:
        """The name of the data set that was used: `synthetic` if the recording was missing."""
        return self.scored.data if self.metrics else self.cell.data.name

    @cached_property
    def scored(self) -> ScoredCell:
        """The job's results, which exist only if it succeeded."""
        return ScoredCell.load(self.folder)
