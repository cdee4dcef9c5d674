"""The cells that the evaluate stage has scored, read back from their folders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pitchprior.core.files import read_json, write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.tracking.record import Record

_INDEX = "index.json"


@dataclass(frozen=True)
class ScoredCell:
    """A cell's folder of results, and its record."""

    folder: Path
    record: Record

    @property
    def model(self) -> str:
        """Its name."""
        return self.record.params["model"]

    @property
    def learner(self) -> str:
        """Its name."""
        return self.record.params["learner"]

    @property
    def f_measure(self) -> float:
        """Frame F, in percent."""
        return self.record.metrics["f_measure"]


Cells = Mapping[str, ScoredCell]  # by name, such as "sig-fl", a model's row after another's
Grids = Mapping[str, Cells]  # by recipe


def write_index(folder: Path, names: Sequence[str]) -> None:
    """Record which cells `folder` holds, and their order."""
    write_json(folder / _INDEX, list(names))


def read_cells(folder: Path) -> Cells:
    """The cells that `write_index` lists, or none where nothing has been evaluated."""
    names = read_json(folder / _INDEX) if (folder / _INDEX).exists() else []
    return {name: ScoredCell(folder / name, Record.load(folder / name)) for name in names}


def read_grids(recipes: Sequence[str]) -> Grids:
    """The cells by recipe. Ours and the paper's are there, if empty, whatever `recipes` holds."""
    found = {recipe: read_cells(paths.cells(recipe)) for recipe in recipes}
    return {paths.OURS: {}, paths.PAPER: {}, **found}
