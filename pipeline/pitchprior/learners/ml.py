"""ML: maximise the marginal likelihood of the waveform, starting from TM's kernel."""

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

_QUIETEST = 0.03  # fraction of the loudest segment's RMS; quieter segments are mostly noise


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
    """Learn a kernel with k(0) = 1 by maximising the marginal likelihood of the waveform.

    Args:
        samples: the mono audio of one isolated note.
        rate: the sample rate in Hz.
        pitch: the note's MIDI number.
        partials: the maximum number of partials.
        order: the Matérn order.
        decay: the initial decay of every partial, in 1/s.
        segment_s: the length of the segments into which the note is cut. The cost is cubic in it.
            Each segment is scaled to unit power, because the activation models the envelope.
        iterations: the maximum number of L-BFGS iterations. Reaching it gives a warning.
        tolerance: L-BFGS stops when no entry of the gradient exceeds this, in nats per sample.
        fundamental: whether the initial harmonics use the measured or the nominal fundamental.
        draw: the repeated run, which perturbs the initial parameters in their last bits.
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
            f"ML has not converged on pitch {pitch} after {iterations} iterations, so its kernel "
            "may depend on rounding errors. Raise learners.ml.iterations."
        )
    return kernel.normalised()
