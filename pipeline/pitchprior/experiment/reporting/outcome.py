"""What a sweep knows of each job."""

from dataclasses import dataclass
from pathlib import Path

from pitchprior.experiment.config.specs import Cell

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
