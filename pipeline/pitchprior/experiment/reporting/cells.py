"""The cells that the evaluate stage has scored, read back from their folders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pitchprior.core.arrays import Array, read_arrays
from pitchprior.core.files import read_json, write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.tracking.record import Record

_INDEX = "index.json"


@dataclass(frozen=True)
class ScoredCell:
    """A cell's folder of results, and its record."""

    folder: Path
    record: Record

    @classmethod
    def load(cls, folder: Path) -> "ScoredCell":
        """From the folder of a job, or one that the evaluate stage wrote."""
        return cls(folder, Record.load(folder))

    @property
    def name(self) -> str:
        """Such as "sig-fl"."""
        return f"{self.model}-{self.learner}"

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
        """Frame F, in percent: the median of its draws."""
        return self.record.metrics["f_measure"]

    @property
    def draws(self) -> list[float]:
        """The frame F of each. A cell whose solver does not magnify rounding has none."""
        return list(self.record.series.get("draw_f_measure", ()))

    @property
    def figure(self) -> str:
        """Frame F as it is shown: with the range of its draws, if it has any."""
        return f"{self.f_measure:.2f}" + (f" ({spread(self.draws)})" if self.draws else "")

    @property
    def published(self) -> float | None:
        """The paper's frame F, if it ran this cell on this very test."""
        return self.record.metrics.get("published_f_measure")

    @property
    def data(self) -> str:
        """The name of the data set that it ran on."""
        return self.record.params["data"]

    @property
    def test(self) -> str:
        """Such as "pair, 2 pitches"."""
        return "{test}, {pitches} pitches".format_map(self.record.params)

    @cached_property
    def tallies(self) -> list[Array]:
        """For each recording, `Score.tallies` of each draw: [draws, 2, 3, frames]."""
        stored = read_arrays(self.folder / "tallies.npz").values()
        return [each.reshape(-1, *each.shape[-3:]) for each in stored]


Cells = Mapping[str, ScoredCell]  # by name, such as "sig-fl", a model's row after another's
Grids = Mapping[str, Cells]  # by recipe


def spread(draws: Sequence[float]) -> str:
    """Such as "58.2 to 87.0 in 5 draws"."""
    if len(draws) == 1:
        return "1 draw"
    return f"{min(draws):.1f} to {max(draws):.1f} in {len(draws)} draws"


def as_metrics(scores: Mapping[str, float]) -> dict[str, float]:
    """Frame F by cell, as DVC shows it. SIG and SOF on all pitches would not fit the screen."""
    wide = ("sig_all-", "sof_all-")
    return {name: round(score, 2) for name, score in scores.items() if not name.startswith(wide)}


def write_index(folder: Path, names: Sequence[str]) -> None:
    """Record which cells `folder` holds, and their order."""
    write_json(folder / _INDEX, list(names))


def read_cells(folder: Path) -> Cells:
    """The cells that `write_index` lists, or none where nothing has been evaluated."""
    names = read_json(folder / _INDEX) if (folder / _INDEX).exists() else []
    return {name: ScoredCell.load(folder / name) for name in names}


def read_grids(recipes: Sequence[str]) -> Grids:
    """The cells by recipe. Ours and the paper's are there, if empty, whatever `recipes` holds."""
    found = {recipe: read_cells(paths.cells(recipe)) for recipe in recipes}
    return {paths.OURS: {}, paths.PAPER: {}, **found}
