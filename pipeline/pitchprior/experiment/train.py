"""One cell's posterior over the recording."""

import time
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.files import atomic
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import Config
from pitchprior.experiment.recording import Recording
from pitchprior.io.audio import RATE
from pitchprior.waveform.posterior import Posterior


@dataclass(frozen=True, eq=False)
class Trained:
    pitches: list[int]
    posterior: Posterior  # over the whole recording; zero outside the cell's spans
    seconds: float

    @property
    def sources(self) -> dict[int, Array]:
        return dict(zip(self.pitches, self.posterior.sources))

    def save(self, path: Path) -> None:
        with atomic(path) as scratch, scratch.open("wb") as file:
            np.savez(file, pitches=self.pitches, seconds=self.seconds, **vars(self.posterior))

    @classmethod
    def load(cls, path: Path) -> "Trained":
        with np.load(path, allow_pickle=False) as stored:
            posterior = Posterior(*(stored[field.name] for field in fields(Posterior)))
            return cls(stored["pitches"].tolist(), posterior, float(stored["seconds"]))


def train(recording: Recording, instrument: Instrument, config: Config) -> Trained:
    from pitchprior.waveform.engine import infer  # readers of `Trained` need no compiler

    model, settings = config.models[config.model], config.waveform
    test = recording.tests[model.test]
    kernels = [instrument.kernels[pitch] for pitch in test.pitches]
    block, length = round(settings.block_s * RATE), len(recording.samples)
    curves = np.zeros((3, len(kernels), -(-length // block)), np.float32)
    sources = np.zeros((len(kernels), length), np.float32)
    bounds, started = [], time.perf_counter()
    for start_s, stop_s in test.spans:
        first = round(start_s * RATE) // block
        span = slice(first * block, round(stop_s * RATE))
        part = infer(
            recording.samples[span], RATE, kernels, model.engine, settings, label=config.cell
        )
        curves[..., first : first + part.upper.shape[1]] = part.activation, part.lower, part.upper
        sources[:, span] = part.sources
        bounds.append(part.bound)
    bound = np.average(bounds, axis=0, weights=[stop - start for start, stop in test.spans])
    posterior = Posterior(curves[0], curves[1], curves[2], sources, bound)
    return Trained(test.pitches, posterior, time.perf_counter() - started)
