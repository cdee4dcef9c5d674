"""The paths of the stages' outputs, relative to the study's folder. They must match dvc.yaml."""

import os
from itertools import count, takewhile
from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[2]

OURS, PAPER, AS_LEARNT = "ours", "paper", "as_learnt"  # options of the group `recipe`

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
CHORDS = ARTIFACTS / "chords"  # holds an `out_dir` for each chord test
READING_SWEEPS = ARTIFACTS / "readings"
IMPORTS = ARTIFACTS / "imports"
UNFINISHED = Path("outputs", "unfinished")  # checkpoints, from which a killed job resumes
REPORTS = Path("reports")
GRID = REPORTS / "grid.json"
METRICS = REPORTS / "metrics"  # the few figures that `dvc metrics` shows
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
    """Return the study's original folder, if `root` is DVC's copy for a queued experiment.

    Otherwise `root` itself is returned.
    """
    original = Path(os.environ.get("DVC_ROOT", root))
    return original if root.is_relative_to(original / ".dvc") else root


def in_study(root: Path, path: Path | str) -> Path:
    """Resolve the path of a user's file against the study's folder.

    DVC's copy for a queued experiment has no git-ignored files, so those come from the original.
    """
    return (root if os.path.isfile(root / path) else home_of(root)) / path  # noqa: PTH113


def portable(path: Path, root: Path) -> str:
    """Return `path` relative to the study or the library, so that it is the same in any copy."""
    if path.is_relative_to(LIBRARY):
        return path.relative_to(LIBRARY.parent).as_posix()
    folders = (root, root.resolve(), home_of(root))
    return next((path.relative_to(f) for f in folders if path.is_relative_to(f)), path).as_posix()


def instrument(recipe: str, learner: str, draw: int = 0) -> Path:
    """Return the instrument file that the fit stage writes for repeated run number `draw`."""
    if draw:
        return later_instruments(recipe, learner) / f"{draw}.json"
    return INSTRUMENTS / recipe / f"{learner}.json"


def later_instruments(recipe: str, learner: str) -> Path:
    """Return the folder for the instruments of all repeated runs after the first."""
    return INSTRUMENTS / recipe / f"{learner}.draws"


def fitted_draws(recipe: str, learner: str) -> Path:
    """Return the JSON file that lists the repeated runs that the fit stage has completed."""
    return later_instruments(recipe, learner) / "draws.json"


def kernels(learner: str) -> Path:
    """Return the user's copy of the instrument that was fitted with our settings."""
    return KERNELS / f"{learner}.json"


def posteriors(recipe: str, learner: str) -> Path:
    """Return the folder that the train stage writes for one learner."""
    return POSTERIORS / recipe / learner


def posterior(recipe: str, learner: str, model: str, draw: int = 0) -> Path:
    """Return the file with one model's outputs for repeated run number `draw`."""
    return posteriors(recipe, learner) / (f"{model}.{draw}.npz" if draw else f"{model}.npz")


def stored_posteriors(recipe: str, learner: str, model: str) -> list[Path]:
    """Return the existing output files of one model's repeated runs, in order."""
    return list(takewhile(Path.exists, (posterior(recipe, learner, model, n) for n in count())))


def cells(recipe: str) -> Path:
    """Return the folder that the evaluate stage writes."""
    return CELLS / recipe


def notes(recipe: str, cell: str) -> Path:
    """Return the CSV file in reports/ with the notes that one cell found."""
    return REPORTS / "notes" / ("" if recipe == OURS else recipe) / f"{cell}.csv"
