"""Where the stages keep their outputs, relative to the project. dvc.yaml names the same paths."""

import os
from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[2]
OWN_LEARNERS, OWN_MODELS = Path("own", "learners"), Path("own", "models")

ARTIFACTS = Path("artifacts")
DOWNLOADS = ARTIFACTS / "downloads"
DATASET = ARTIFACTS / "data" / "recording"
TRUTH = ARTIFACTS / "data" / "truth"
IMPORTS = ARTIFACTS / "imports"
SEPARATED = ARTIFACTS / "separation.npz"
CELLS = ARTIFACTS / "cells"
GENERIC = ARTIFACTS / "generic.json"
REPORTS = Path("reports")
GRID = REPORTS / "grid.json"
SCORES = REPORTS / "scores.json"
STATISTICS = REPORTS / "statistics.json"
SEPARATION = REPORTS / "separation.json"
SOURCES = REPORTS / "sources"
FIGURES = REPORTS / "figures"
PLOTS = REPORTS / "plots"
SUMMARY = REPORTS / "grid.md"
RUNS = REPORTS / "runs.json"


def home_of(root: Path) -> Path:
    """The user's checkout. DVC runs a queued experiment in a copy, and names the original."""
    original = Path(os.environ.get("DVC_ROOT", root))
    return original if root.is_relative_to(original / ".dvc") else root


def of_set(data: str) -> Path:
    """What stages/dvc.yaml keeps of a data set lies below this folder, laid out as in the root."""
    return ARTIFACTS / "sets" / data


def kernels(learner: str) -> Path:
    return ARTIFACTS / "kernels" / f"{learner}.json"


def posterior(cell: str) -> Path:
    return ARTIFACTS / "posteriors" / f"{cell}.npz"


def notes(cell: str) -> Path:
    return REPORTS / "notes" / f"{cell}.csv"
