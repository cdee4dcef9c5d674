"""Log the grid's results to MLflow, skipping those that it already holds."""

from glue import ROOT, Config, stage
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.runs.backlog import track_grid
from pitchprior.experiment.tracking.tracker import Tracker, TrackingError


def main(config: Config) -> None:
    """Log the results, and write their run ids to reports/runs.json."""
    try:
        runs = track_grid(Tracker(config.params.tracking, ROOT), config.params.grid.recipes, ROOT)
    except TrackingError as error:
        raise PitchpriorError(f"{error} The next `dvc repro` logs the results.") from error
    write_json(paths.RUNS, runs)


if __name__ == "__main__":
    stage(main)
