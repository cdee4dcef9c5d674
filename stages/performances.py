"""Render the music that the generic instrument is trained on."""

from functools import partial

from glue import Config, stage
from pitchprior.calibration.generic.performances import render_performances
from pitchprior.calibration.generic.recordings import recorded_piece, recorded_sounds
from pitchprior.calibration.generic.repertoire import SoundSources, performance
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.listing import TRAINING
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.data.pieces import fetched, labelled_recordings


def main(config: Config) -> None:
    """Writes a file for each performance to artifacts/performances."""
    settings = config.params.generic
    get = partial(fetch, settings=config.params.download, home=paths.home_of(config.root))
    sources = SoundSources(
        settings.soundfonts,
        recorded_sounds(fetched(TRAINING, get)),
        recorded_piece(*labelled_recordings(TRAINING, "violin-pieces", get)[0]),
    )
    perform = partial(performance, sources=sources, duration=settings.duration_s)
    render_performances(perform, settings.performances, paths.PERFORMANCES)


if __name__ == "__main__":
    stage(main)
