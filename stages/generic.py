"""Learn the generic instrument."""

from glue import Config, stage
from pitchprior.calibration.generic.build import build, rendered
from pitchprior.experiment.config import paths


def main(config: Config) -> None:
    settings = config.params.generic
    build(rendered(settings), settings.steps).save(paths.GENERIC)


if __name__ == "__main__":
    stage(main)
