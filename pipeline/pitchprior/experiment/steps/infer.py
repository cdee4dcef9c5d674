"""The posterior of a waveform model over one recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import FRAME_S
from pitchprior.experiment.config import plugins
from pitchprior.experiment.config.specs import WaveformModel
from pitchprior.experiment.data.dataset import Recording
from pitchprior.waveform.decision import frame_levels
from pitchprior.waveform.models import Problem
from pitchprior.waveform.posterior import Posterior
from pitchprior.waveform.priors import kernels_of
from pitchprior.waveform.settings import WaveformSettings

_MAX_NODES = 5**5  # four pitches under the recipe, at 30 times the cost of two


@dataclass(frozen=True, eq=False)
class Inference:
    """A waveform model's posterior over one recording, before any note is decided."""

    pitches: list[int]
    posterior: Posterior  # over the whole recording; zero outside the test's spans
    levels: Array  # of the sources, in dB, [pitches, frames]
    settings: dict[str, Any]  # that it was computed with

    @property
    def sources(self) -> dict[int, Array]:
        """The separated audio, by pitch."""
        return dict(zip(self.pitches, self.posterior.sources))


def infer(
    recording: Recording, instrument: Instrument, model: WaveformModel, draw: Draw = NO_DRAW
) -> Inference:
    """Run the waveform engine on the pitches and the spans of the model's test."""
    from pitchprior.waveform import engine  # readers of `Inference` need no compiler

    test, settings = recording.tests[model.test], model.waveform
    if missing := sorted(set(test.pitches) - set(instrument.kernels)):
        raise PitchpriorError(
            f"{recording.name}: the instrument has no kernel for pitch {missing[0]}. "
            "Choose a learner that takes single notes, such as learner=fl."
        )
    kernels = kernels_of(instrument, test.pitches)
    problems = plugins.function_at(model.code, "problems")
    _require_small_grid(problems(kernels), settings)
    block, length = round(settings.block_s * RATE), len(recording.samples)
    curves = np.zeros((3, len(kernels), -(-length // block)), np.float32)
    sources = np.zeros((len(kernels), length), np.float32)
    bounds = []
    for start_s, stop_s in test.spans:
        first = round(start_s * RATE) // block
        span = slice(first * block, round(stop_s * RATE))
        samples = recording.samples[span]
        part = engine.infer(
            samples,
            RATE,
            kernels,
            problems,
            settings,
            label=model.name,
            context=recording.samples,
            draw=draw,
        )
        curves[..., first : first + part.upper.shape[1]] = part.activation, part.lower, part.upper
        sources[:, span] = part.sources
        bounds.append(part.bound)
    bound = np.average(bounds, axis=0, weights=[stop - start for start, stop in test.spans])
    activation, lower, upper = curves
    posterior = Posterior(activation, lower, upper, sources, bound)
    levels = levels_of(sources, recording.frames)
    used = {"waveform": model.settings()["waveform"]}
    if draw != NO_DRAW:
        used["draws"] = {"seed": draw.seed}
    return Inference(test.pitches, posterior, levels, used)


def levels_of(samples: Array, frames: int) -> Array:
    """The level in dB of each 10 ms frame: [..., samples] -> [..., frames]."""
    padding = [(0, 0)] * (samples.ndim - 1) + [(0, round(FRAME_S * RATE))]
    return frame_levels(np.pad(samples, padding), RATE)[..., :frames]


def _require_small_grid(problems: Sequence[Problem], settings: WaveformSettings) -> None:
    """The authors' quadrature grows exponentially with the sources of a softmax."""
    if settings.solver == "lbfgs" and settings.lbfgs.points:
        sources = max((len(p.kernels) for p in problems if p.link == "softmax"), default=0)
        if (nodes := settings.lbfgs.points ** (sources + 1)) > _MAX_NODES:
            raise UnavailableError(
                f"a softmax over {sources} pitches needs {nodes} quadrature nodes for each sample. "
                "Set waveform.lbfgs.points to null, for a rule that needs fewer"
            )
