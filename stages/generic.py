"""Train the generic instrument, on what stages/performances.py rendered."""

from glue import Config, stage
from pitchprior.calibration.generic.build import build
from pitchprior.calibration.generic.performances import stored_performances
from pitchprior.experiment.config import paths


def main(config: Config) -> None:
    """Writes artifacts/generic.json."""
    settings = config.params.generic
    performances = stored_performances(paths.PERFORMANCES, settings.performances)
    build(performances, settings.steps, settings.rehearings, settings.seed).save(paths.GENERIC)


if __name__ == "__main__":
    stage(main)
