"""Log a run per cell to MLflow."""

from hydra_glue import stage
from pitchprior.core.files import write_json
from pitchprior.experiment import paths
from pitchprior.experiment.config import Config
from pitchprior.experiment.records import track_grid


def main(config: Config) -> None:
    write_json(paths.RUNS, track_grid(config))


if __name__ == "__main__":
    stage(main)
