"""The posterior of a waveform model over one recording."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from pitchprior.core.arrays import Array, read_arrays, write_arrays
from pitchprior.core.audio import RATE
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import plugins
from pitchprior.experiment.config.specs import WaveformModel
from pitchprior.experiment.data.dataset import Recording
from pitchprior.waveform.posterior import Posterior
from pitchprior.waveform.priors import kernels_of


@dataclass(frozen=True, eq=False)
class Inference:
    pitches: list[int]
    posterior: Posterior  # over the whole recording; zero outside the test's spans
    settings: dict[str, Any]  # that it was computed with

    @property
    def sources(self) -> dict[int, Array]:
        return dict(zip(self.pitches, self.posterior.sources))

    def save(self, path: Path) -> None:
        facts = json.dumps({"pitches": self.pitches, "settings": self.settings})
        write_arrays(path, {"facts": facts, **vars(self.posterior)})

    @classmethod
    def load(cls, path: Path) -> "Inference":
        stored = read_arrays(path)
        posterior = Posterior(*(stored[field.name] for field in fields(Posterior)))
        return cls(posterior=posterior, **json.loads(str(stored["facts"])))


def infer(recording: Recording, instrument: Instrument, model: WaveformModel) -> Inference:
    from pitchprior.waveform import engine  # readers of `Inference` need no compiler

    test, settings = recording.tests[model.test], model.waveform
    if missing := sorted(set(test.pitches) - set(instrument.kernels)):
        raise PitchpriorError(
            f"{recording.name}: the instrument has no kernel for pitch {missing[0]}. "
            "Choose a learner that takes single notes, such as learner=fl."
        )
    kernels = kernels_of(instrument, test.pitches)
    problems = plugins.function_at(model.code, "problems")
    block, length = round(settings.block_s * RATE), len(recording.samples)
    curves = np.zeros((3, len(kernels), -(-length // block)), np.float32)
    sources = np.zeros((len(kernels), length), np.float32)
    bounds = []
    for start_s, stop_s in test.spans:
        first = round(start_s * RATE) // block
        span = slice(first * block, round(stop_s * RATE))
        samples = recording.samples[span]
        part = engine.infer(
            samples, RATE, kernels, problems, settings, label=model.name, context=recording.samples
        )
        curves[..., first : first + part.upper.shape[1]] = part.activation, part.lower, part.upper
        sources[:, span] = part.sources
        bounds.append(part.bound)
    bound = np.average(bounds, axis=0, weights=[stop - start for start, stop in test.spans])
    posterior = Posterior(curves[0], curves[1], curves[2], sources, bound)
    return Inference(test.pitches, posterior, {"waveform": model.settings()["waveform"]})
