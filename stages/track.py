"""Log each cell that MLflow does not hold yet."""

from glue import ROOT, Config, stage
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.runs.backlog import track_grid
from pitchprior.experiment.tracking.tracker import Tracker, TrackingError


def main(config: Config) -> None:
    """Writes the runs' ids to reports/runs.json."""
    try:
        runs = track_grid(Tracker(config.params.tracking, ROOT), config.params.grid.recipes, ROOT)
    except TrackingError as error:
        raise PitchpriorError(f"{error} The next `dvc repro` logs the results.") from error
    write_json(paths.RUNS, runs)


if __name__ == "__main__":
    stage(main)
