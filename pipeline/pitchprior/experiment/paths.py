"""Where the stages keep their outputs, relative to the project. dvc.yaml names the same paths."""

from pathlib import Path

ARTIFACTS = Path("artifacts")
RECORDING = ARTIFACTS / "data" / "recording"
TRUTH = ARTIFACTS / "data" / "truth"
SEPARATED = ARTIFACTS / "separation.npz"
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


def kernels(learner: str) -> Path:
    return ARTIFACTS / "kernels" / f"{learner}.json"


def fit_time(learner: str) -> Path:
    """Apart from the kernels, so that an unchanged fit trains nothing again."""
    return ARTIFACTS / "kernels" / f"{learner}.time.json"


def posterior(cell: str) -> Path:
    return ARTIFACTS / "posteriors" / f"{cell}.npz"


def notes(cell: str) -> Path:
    return REPORTS / "notes" / f"{cell}.csv"
