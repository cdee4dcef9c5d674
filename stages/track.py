"""Log each cell that MLflow does not hold yet."""

from glue import Config, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.runs.backlog import track_grid
from pitchprior.experiment.tracking.tracker import Tracker


def main(config: Config) -> None:
    write_json(paths.RUNS, track_grid(Tracker(config.params.tracking, config.root), config.root))


if __name__ == "__main__":
    stage(main)
