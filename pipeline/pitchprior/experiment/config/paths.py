"""Where the stages keep their outputs, relative to the study's root. dvc.yaml names the same."""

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
PERFORMANCES = ARTIFACTS / "performances"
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
VALIDATION = REPORTS / "validation.json"
CONFIDENCE = REPORTS / "confidence.json"
BEATS = REPORTS / "beats.json"
BEAT_WEIGHTS = ARTIFACTS / "beat_weights.json"
STEMS = REPORTS / "stems.json"
RANKING = REPORTS / "ranking"


def home_of(root: Path) -> Path:
    """The user's checkout. DVC runs a queued experiment in a copy, and names the original."""
    original = Path(os.environ.get("DVC_ROOT", root))
    return original if root.is_relative_to(original / ".dvc") else root


def instrument(recipe: str, learner: str) -> Path:
    """What the fit stage writes."""
    return ARTIFACTS / "instruments" / recipe / f"{learner}.json"


def kernels(learner: str) -> Path:
    """A copy of our recipe's instrument, for the user."""
    return KERNELS / f"{learner}.json"


def posteriors(recipe: str, learner: str) -> Path:
    """The folder that the train stage writes."""
    return POSTERIORS / recipe / learner


def posterior(recipe: str, learner: str, model: str) -> Path:
    """One model's file in that folder."""
    return posteriors(recipe, learner) / f"{model}.npz"


def cells(recipe: str) -> Path:
    """The folder that the evaluate stage writes."""
    return CELLS / recipe


def notes(recipe: str, cell: str) -> Path:
    """A cell's notes, as the user finds them."""
    return REPORTS / "notes" / ("" if recipe == OURS else recipe) / f"{cell}.csv"
