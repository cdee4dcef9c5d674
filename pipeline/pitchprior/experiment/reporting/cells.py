"""Scored cells, read back from the folders that a job or the evaluate stage wrote."""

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
    """The results of one method on one data set: their folder and their record."""

    folder: Path
    record: Record

    @classmethod
    def load(cls, folder: Path) -> "ScoredCell":
        """Read the folder of a job, or one that the evaluate stage wrote."""
        return cls(folder, Record.load(folder))

    @property
    def name(self) -> str:
        """The method's name, such as "sig-fl"."""
        return f"{self.model}-{self.learner}"

    @property
    def model(self) -> str:
        """The model's name."""
        return self.record.params["model"]

    @property
    def learner(self) -> str:
        """The learner's name."""
        return self.record.params["learner"]

    @property
    def f_measure(self) -> float:
        """Frame F in percent. With repeated runs, it is their median."""
        return self.record.metrics["f_measure"]

    @property
    def draws(self) -> list[float]:
        """The frame F of each repeated run. Only the authors' solver has repeated runs."""
        return list(self.record.series.get("draw_f_measure", ()))

    @property
    def run_scores(self) -> list[float]:
        """The frame F of every run, even if there was only one."""
        return self.draws or [self.f_measure]

    @property
    def figure(self) -> str:
        """Frame F as text, with the range over any repeated runs."""
        return f"{self.f_measure:.2f}{range_suffix(self.draws)}"

    @property
    def published(self) -> float | None:
        """The paper's frame F, if the paper ran this method on the same test."""
        return self.record.metrics.get("published_f_measure")

    @property
    def data(self) -> str:
        """The data set's name."""
        return self.record.params["data"]

    @property
    def test(self) -> str:
        """A description of the test, such as "pair, 2 pitches"."""
        return "{test}, {pitches} pitches".format_map(self.record.params)

    @property
    def precision_recall(self) -> list[dict[str, float]]:
        """The precision-recall curve: a threshold and its frame scores for each point."""
        return read_json(self.folder / "precision_recall.json")

    @cached_property
    def tallies(self) -> list[Array]:
        """For each recording, `Score.tallies` of every run: [runs, 2, 3, frames]."""
        stored = read_arrays(self.folder / "tallies.npz").values()
        return [each.reshape(-1, *each.shape[-3:]) for each in stored]


Cells = Mapping[str, ScoredCell]  # by name, such as "sig-fl", grouped by model
Grids = Mapping[str, Cells]  # by recipe


def range_suffix(draws: Sequence[float]) -> str:
    """Describe repeated runs after a score, as in " (58.2 to 87.0 in 5 runs)", if there are any."""
    if len(draws) > 1:
        return f" ({min(draws):.1f} to {max(draws):.1f} in {len(draws)} runs)"
    return " (1 run)" if draws else ""


def as_metrics(scores: Mapping[str, float]) -> dict[str, float]:
    """Round frame F by method for DVC. SIG_ALL and SOF_ALL are dropped, to fit the screen."""
    wide = ("sig_all-", "sof_all-")
    return {name: round(score, 2) for name, score in scores.items() if not name.startswith(wide)}


def write_index(folder: Path, names: Sequence[str]) -> None:
    """Record which cells `folder` holds, and their order."""
    write_json(folder / _INDEX, list(names))


def read_cells(folder: Path) -> Cells:
    """Read the cells that `write_index` listed. A folder without an index has none."""
    names = read_json(folder / _INDEX) if (folder / _INDEX).exists() else []
    return {name: ScoredCell.load(folder / name) for name in names}


def read_grids(recipes: Sequence[str]) -> Grids:
    """Read the cells of each recipe. The keys "ours" and "paper" exist even without cells."""
    found = {recipe: read_cells(paths.cells(recipe)) for recipe in recipes}
    return {paths.OURS: {}, paths.PAPER: {}, **found}
