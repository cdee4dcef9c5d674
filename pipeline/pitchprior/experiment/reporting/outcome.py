"""What a sweep knows of each job."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pitchprior.experiment.config.specs import Cell
from pitchprior.experiment.reporting.cells import ScoredCell

FAILED, LEFT_OUT = "FAILED", "left out"


@dataclass(frozen=True)
class Outcome:
    """One job of a sweep, after it has ended."""

    name: str
    cell: Cell
    swept: dict[str, str]
    label: object  # its `study.value`
    status: str
    metrics: dict[str, float]  # empty unless it succeeded
    folder: Path

    @property
    def number(self) -> str:
        """Its place in the sweep, from 0, which names its folder."""
        return self.folder.name

    @cached_property
    def scored(self) -> ScoredCell:
        """Its results, if it succeeded."""
        return ScoredCell.load(self.folder)
