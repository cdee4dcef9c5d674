"""Where the stages keep their outputs, relative to the project. dvc.yaml names the same paths."""

import os
from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[2]
OWN_LEARNERS, OWN_MODELS = Path("own", "learners"), Path("own", "models")

OURS, PAPER = "ours", "paper"  # the recipes that the reports compare

ARTIFACTS = Path("artifacts")
DOWNLOADS = ARTIFACTS / "downloads"
DATASET = ARTIFACTS / "data" / "recording"
TRUTH = ARTIFACTS / "data" / "truth"
IMPORTS = ARTIFACTS / "imports"
KERNELS = ARTIFACTS / "kernels"
POSTERIORS = ARTIFACTS / "posteriors"
CELLS = ARTIFACTS / "cells"
TIMES = ARTIFACTS / "times"
SEPARATED = ARTIFACTS / "separation.npz"
GENERIC = ARTIFACTS / "generic.json"
CHORDS = ARTIFACTS / "chords"  # an `out_dir` for each chord test
RANKING_NOTE = ARTIFACTS / "ranking.txt"
REPORTS = Path("reports")
GRID = REPORTS / "grid.json"
SCORES = REPORTS / "scores.json"
STATISTICS = REPORTS / "statistics.json"
SEPARATION = REPORTS / "separation.json"
SOURCES = REPORTS / "sources"
FIGURES = REPORTS / "figures"
PLOTS = REPORTS / "plots"
SUMMARY = REPORTS / "grid.md"
PAGE = REPORTS / "report.html"
RUNS = REPORTS / "runs.json"
CONFIDENCE = REPORTS / "confidence.json"
RANKING = REPORTS / "ranking"


def home_of(root: Path) -> Path:
    """The user's checkout. DVC runs a queued experiment in a copy, and names the original."""
    original = Path(os.environ.get("DVC_ROOT", root))
    return original if root.is_relative_to(original / ".dvc") else root


def instrument(recipe: str, learner: str) -> Path:
    return ARTIFACTS / "instruments" / recipe / f"{learner}.json"


def kernels(learner: str) -> Path:
    """A copy of our recipe's instrument, for the user."""
    return KERNELS / f"{learner}.json"


def posteriors(recipe: str, learner: str) -> Path:
    return POSTERIORS / recipe / learner


def posterior(recipe: str, learner: str, model: str) -> Path:
    return posteriors(recipe, learner) / f"{model}.npz"


def cells(recipe: str) -> Path:
    return CELLS / recipe


def notes(recipe: str, cell: str) -> Path:
    return REPORTS / "notes" / ("" if recipe == OURS else recipe) / f"{cell}.csv"
