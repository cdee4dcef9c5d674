"""Log each cell that MLflow does not hold yet."""

from collections.abc import Sequence

from glue import ROOT, Config, stage
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.sections import Tracking
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.runs.backlog import track_grid
from pitchprior.experiment.tracking.tracker import Tracker, TrackingError


def reads(config: Config) -> Values:
    """What is logged comes from the results, and not from the config."""
    return {"tracking": config["tracking"], "recipes": config["grid.recipes"]}


def main(tracking: Tracking, recipes: Sequence[str]) -> None:
    """Writes the runs' ids to reports/runs.json."""
    try:
        runs = track_grid(Tracker(tracking, ROOT), recipes, ROOT)
    except TrackingError as error:
        raise PitchpriorError(f"{error} The next `dvc repro` logs the results.") from error
    write_json(paths.RUNS, runs)


if __name__ == "__main__":
    stage(main, reads)
