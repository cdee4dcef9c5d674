"""ML: maximum marginal likelihood of the waveform, starting from TM."""

from typing import Annotated

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt

from pitchprior.core.arrays import Array
from pitchprior.core.console import warn
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.kernel import Kernel
from pitchprior.learners import tm
from pitchprior.learners.shared.marginal import maximise
from pitchprior.learners.shared.options import Fundamental, Order, Partials

_QUIETEST = 0.03  # of the loudest segment's amplitude; quieter ones are mostly noise


def learn(
    samples: Array,
    rate: int,
    pitch: int,
    *,
    partials: Partials = 15,
    order: Order = 0.5,
    decay: PositiveFloat = 10.0,
    segment_s: Annotated[float, Field(ge=0.005, le=0.25)] = 0.016,
    iterations: PositiveInt = 1500,
    tolerance: PositiveFloat = 1e-6,
    fundamental: Fundamental = "measured",
    draw: Draw = NO_DRAW,
) -> Kernel:
    """Maximise the marginal likelihood of the note's waveform, with k(0) = 1.

    Args:
        samples: one isolated note.
        rate: in Hz.
        pitch: its MIDI number.
        partials: as for TM, whose kernel is the start.
        order: as for TM.
        decay: as for TM.
        segment_s: the note is cut into segments this long. Each is scaled to unit power, because
            the envelope belongs to the activation. The cost is their length cubed.
        iterations: the most that L-BFGS may take. Reaching them gives a warning.
        tolerance: it has converged when no entry of its gradient is larger, in nats per sample.
        fundamental: as for TM.
        draw: changes its start in the last bits.
    """
    start = tm.learn(
        samples, rate, pitch, partials=partials, order=order, decay=decay, fundamental=fundamental
    )
    length = min(round(segment_s * rate), len(samples))
    segments = samples[: len(samples) // length * length].reshape(-1, length).astype(float)
    amplitudes = np.sqrt((segments**2).mean(axis=1))
    loud = amplitudes > _QUIETEST * amplitudes.max()
    levelled = segments[loud] / amplitudes[loud, None]
    kernel, converged = maximise(levelled, rate, start, iterations, tolerance, draw)
    if not converged:
        warn(
            f"ML has not converged on pitch {pitch} after {iterations} iterations, so rounding may "
            "move its kernel. Raise learners.ml.iterations."
        )
    return kernel.normalised()
