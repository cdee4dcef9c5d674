"""Train the generic instrument."""

from functools import partial

from glue import Config, stage
from pitchprior.calibration.generic.build import build, fitted_performances
from pitchprior.calibration.generic.recordings import recorded_sounds
from pitchprior.calibration.generic.repertoire import performance
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.listing import TRAINING
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.data.pieces import fetched


def main(config: Config) -> None:
    """Writes artifacts/generic.json."""
    settings, home = config.params.generic, paths.home_of(config.root)
    files = fetched(TRAINING, partial(fetch, settings=config.params.download, home=home))
    perform = partial(
        performance,
        fonts=settings.soundfonts,
        recorded=recorded_sounds(files),
        duration=settings.duration_s,
    )
    performances = fitted_performances(perform, settings.performances)
    build(performances, settings.steps, settings.rehearings).save(paths.GENERIC)


if __name__ == "__main__":
    stage(main)
