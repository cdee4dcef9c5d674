"""TM, the paper's manual tuning: perfect harmonics with equal variance."""

from pydantic import PositiveFloat

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import pitch_to_hz
from pitchprior.learners.shared.fundamental import harmonic_kernel, measure_fundamental
from pitchprior.learners.shared.options import Fundamental, Order, Partials


def learn(
    samples: Array,
    rate: int,
    pitch: int,
    *,
    partials: Partials = 15,
    order: Order = 0.5,
    decay: PositiveFloat = 10.0,
    fundamental: Fundamental = "measured",
) -> Kernel:
    """Return a kernel of equal-variance harmonics below the Nyquist frequency, with k(0) = 1.

    Args:
        samples: the mono audio of one isolated note.
        rate: the sample rate in Hz.
        pitch: the note's MIDI number.
        partials: the maximum number of harmonics.
        order: the Matérn order.
        decay: the decay (inverse length-scale) of every harmonic, in 1/s.
        fundamental: "measured" estimates it from `samples`; "nominal" takes `pitch` at A440.
    """
    measured = fundamental == "measured"
    hz = measure_fundamental(samples, rate, pitch) if measured else pitch_to_hz(pitch)
    return harmonic_kernel(hz, rate, partials, order, decay)
