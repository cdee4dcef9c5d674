"""Where the stages keep their outputs, relative to the study's root. dvc.yaml names the same."""

import os
from itertools import count, takewhile
from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[2]

OURS, PAPER, AS_LEARNT = "ours", "paper", "as_learnt"  # the recipes that the reports compare

ARTIFACTS = Path("artifacts")
DOWNLOADS = ARTIFACTS / "downloads"
DATASET = ARTIFACTS / "data" / "recording"
TRUTH = ARTIFACTS / "data" / "truth"
KERNELS = ARTIFACTS / "kernels"
INSTRUMENTS = ARTIFACTS / "instruments"
POSTERIORS = ARTIFACTS / "posteriors"
CELLS = ARTIFACTS / "cells"
TIMES = ARTIFACTS / "times"
SEPARATED = ARTIFACTS / "separation.npz"
TRANSCRIPTIONS = ARTIFACTS / "transcriptions"
CHORDS = ARTIFACTS / "chords"  # an `out_dir` for each chord test
READING_SWEEPS = ARTIFACTS / "readings"
IMPORTS = ARTIFACTS / "imports"
UNFINISHED = Path("outputs", "unfinished")  # what killed jobs had done
REPORTS = Path("reports")
GRID = REPORTS / "grid.json"
METRICS = REPORTS / "metrics"  # the few that DVC shows
SCORES = REPORTS / "scores.json"
STATISTICS = REPORTS / "statistics.json"
SEPARATION = REPORTS / "separation.json"
SOURCES = REPORTS / "sources"
GRID_TEX = REPORTS / "grid.tex"
TABLES = REPORTS / "tables"
FIGURES = REPORTS / "figures"
PLOTS = REPORTS / "plots"
SUMMARY = REPORTS / "grid.md"
PAGE = REPORTS / "report.html"
RUNS = REPORTS / "runs.json"
RANKING = REPORTS / "ranking"
READINGS = REPORTS / "readings"


def home_of(root: Path) -> Path:
    """The user's checkout. DVC runs a queued experiment in a copy, and names the original."""
    original = Path(os.environ.get("DVC_ROOT", root))
    return original if root.is_relative_to(original / ".dvc") else root


def in_study(root: Path, path: Path | str) -> Path:
    """A user's file. A queued experiment's copy of the study lacks what git ignores."""
    return (root if os.path.isfile(root / path) else home_of(root)) / path  # noqa: PTH113


def portable(path: Path, root: Path) -> str:
    """The same in every copy of the study in `root`, for a file of the study or of the library."""
    if path.is_relative_to(LIBRARY):
        return path.relative_to(LIBRARY.parent).as_posix()
    folders = (root, root.resolve(), home_of(root))
    return next((path.relative_to(f) for f in folders if path.is_relative_to(f)), path).as_posix()


def instrument(recipe: str, learner: str, draw: int = 0) -> Path:
    """What the fit stage writes for the draw of this number."""
    if draw:
        return later_instruments(recipe, learner) / f"{draw}.json"
    return INSTRUMENTS / recipe / f"{learner}.json"


def later_instruments(recipe: str, learner: str) -> Path:
    """The folder of those after the first."""
    return INSTRUMENTS / recipe / f"{learner}.draws"


def fitted_draws(recipe: str, learner: str) -> Path:
    """The list of the draws that have an instrument."""
    return later_instruments(recipe, learner) / "draws.json"


def kernels(learner: str) -> Path:
    """A copy of our recipe's instrument, for the user."""
    return KERNELS / f"{learner}.json"


def posteriors(recipe: str, learner: str) -> Path:
    """The folder that the train stage writes."""
    return POSTERIORS / recipe / learner


def posterior(recipe: str, learner: str, model: str, draw: int = 0) -> Path:
    """One model's file in that folder, for the draw of this number."""
    return posteriors(recipe, learner) / (f"{model}.{draw}.npz" if draw else f"{model}.npz")


def stored_posteriors(recipe: str, learner: str, model: str) -> list[Path]:
    """The files of all the draws that have been trained, in their order."""
    return list(takewhile(Path.exists, (posterior(recipe, learner, model, n) for n in count())))


def cells(recipe: str) -> Path:
    """The folder that the evaluate stage writes."""
    return CELLS / recipe


def notes(recipe: str, cell: str) -> Path:
    """A cell's notes, as the user finds them."""
    return REPORTS / "notes" / ("" if recipe == OURS else recipe) / f"{cell}.csv"
