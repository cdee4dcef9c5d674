"""Each pitch's source as audio, under the slower `separation` settings."""

import time

from pitchprior.core.arrays import Array
from pitchprior.experiment.config import Config
from pitchprior.experiment.fit import fit
from pitchprior.experiment.recording import Recording
from pitchprior.experiment.train import Trained, train


def separate(recording: Recording, config: Config) -> tuple[dict[int, Array], Trained, float]:
    """The sources by pitch, the posterior behind them, and the seconds that inference took."""
    cell = config.for_separation()
    instrument, _ = fit(recording, cell)
    started = time.perf_counter()
    trained = train(recording, instrument, cell)
    sources = trained.posterior.sources
    return dict(zip(trained.pitches, sources)), trained, time.perf_counter() - started
