"""Render the music that the generic instrument is trained on."""

from functools import partial
from pathlib import Path

from glue import ROOT, Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.sections import Download
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.data.listing import TRAINING
from pitchprior.experiment.data.pieces import fetched, labelled_recordings
from pitchprior.training.generic.performances import render_performances
from pitchprior.training.generic.recordings import recorded_piece, recorded_song, recorded_sounds
from pitchprior.training.generic.repertoire import SoundSources, performance

BUILDS = ["generic.json", "confidence.json"]


def reads(config: Config) -> Values:
    """Its part of the section `generic`."""
    own = {key: config[f"generic.{key}"] for key in ("soundfonts", "performances", "duration_s")}
    return own | {"download": config["download"]}


def main(soundfonts: list[Path], performances: int, duration_s: float, download: Download) -> None:
    """Writes a file for each performance to artifacts/performances."""
    get = partial(fetch, settings=download, home=paths.home_of(ROOT))
    sources = SoundSources(
        soundfonts,
        recorded_sounds(fetched(TRAINING, get)),
        recorded_piece(*labelled_recordings(TRAINING, "violin-pieces", get)[0]),
        [recorded_song(*each) for each in labelled_recordings(TRAINING, "songs", get)],
    )
    perform = partial(performance, sources=sources, duration=duration_s)
    render_performances(perform, performances, paths.ARTIFACTS / "performances")


if __name__ == "__main__":
    stage(main, reads)
