"""ML: maximum marginal likelihood of the waveform, starting from TM."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.learners import tm

_QUIETEST = 0.03  # of the loudest segment's amplitude; quieter ones are mostly noise


def learn(
    samples: Array,
    rate: int,
    pitch: int,
    *,
    partials: Annotated[int, Field(ge=1, le=200)] = 15,
    order: Literal[0.5, 1.5, 2.5] = 0.5,  # type: ignore[valid-type]
    decay: PositiveFloat = 10.0,
    segment_s: Annotated[float, Field(ge=0.005, le=0.25)] = 0.032,
    iterations: PositiveInt = 60,
) -> Kernel:
    """The note is cut into segments of `segment_s`, as exact inference costs their length cubed.

    Each is scaled to unit power, because the envelope belongs to the activation.
    """
    from pitchprior.gp.marginal import maximise

    start = tm.learn(samples, rate, pitch, partials=partials, order=order, decay=decay)
    length = min(round(segment_s * rate), len(samples))
    segments = samples[: len(samples) // length * length].reshape(-1, length).astype(float)
    amplitudes = np.sqrt((segments**2).mean(axis=1))
    loud = amplitudes > _QUIETEST * amplitudes.max()
    return maximise(segments[loud] / amplitudes[loud, None], rate, start, iterations).normalised()
