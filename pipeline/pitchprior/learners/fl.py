"""FL, the paper's Algorithm 1: fit a Lorentzian to the tallest spectral peak, remove it, repeat."""

from typing import Annotated

import numpy as np
from annotated_types import Interval
from scipy.optimize import least_squares

from pitchprior.core.arrays import Array
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.kernel import Kernel, line_shape
from pitchprior.core.notes import pitch_to_hz
from pitchprior.learners.shared.fundamental import magnitude_spectrum
from pitchprior.learners.shared.options import Order, Partials

_LOWEST_HZ = 20.0


def learn(
    samples: Array,
    rate: int,
    pitch: int,
    *,
    partials: Partials = 15,
    order: Order = 0.5,
    min_height: Annotated[float, Interval(ge=0, lt=1)] = 0.005,
    exponent: Annotated[float, Interval(ge=0.5, le=2)] = 2.0,
    normalise: bool = True,
    draw: Draw = NO_DRAW,
) -> Kernel:
    """Learn a kernel by fitting its spectral density to the note's peaks, tallest first.

    The paper subtracts each fitted Lorentzian. A real peak has wider skirts, so its remainder would
    be picked again. This function zeroes the spectrum around the peak instead.

    Args:
        samples: the mono audio of one isolated note.
        rate: the sample rate in Hz.
        pitch: the note's MIDI number, which sets the minimum distance between partials.
        partials: the maximum number of peaks to fit.
        order: the Matérn order, which sets the peaks' shape. Order 0.5 gives a Lorentzian.
        min_height: the magnitude of the smallest peak to fit, as a fraction of the tallest.
        exponent: 2 fits the power spectrum, and 1 the magnitude spectrum, as in the paper.
        normalise: whether to scale the kernel to k(0) = 1.
        draw: the repeated run, which perturbs each fit's initial values in their last bits.
    """
    hz, magnitude = magnitude_spectrum(samples, rate)
    magnitude *= 2 * rate / len(samples)  # so that a steady partial's peak equals its amplitude
    spacing = pitch_to_hz(pitch)
    remaining = np.where(hz > max(_LOWEST_HZ, 0.7 * spacing), magnitude, 0.0)
    floor = min_height * remaining.max()
    fitted: list[tuple[float, float, float]] = []
    while len(fitted) < partials and remaining.max() > floor:
        peak = int(remaining.argmax())
        distance = np.abs(hz - hz[peak])
        near = distance < max(0.1 * spacing, 4 * hz[1])
        shape = (magnitude[near] / magnitude[peak]) ** exponent
        height, offset, decay = _fit_line(hz[near] - hz[peak], shape, order, draw)
        centre = min(hz[peak] + offset, hz[-2])
        fitted.append((centre, height * magnitude[peak] ** exponent * decay, decay))
        remaining[distance < 0.4 * spacing] = 0
    frequencies, variances, decays = np.array(sorted(fitted)).reshape(-1, 3).T
    kernel = Kernel(frequencies, variances, decays, order)
    return kernel.normalised() if normalise else kernel


def learn_finely(
    samples: Array, rate: int, pitch: int, order: float = 0.5, partials: int = 30
) -> Kernel:
    """Run `learn` down to the faint partials, which separation needs but detection does not."""
    return learn(samples, rate, pitch, partials=partials, order=order, min_height=0.001)


def _fit_line(offsets: Array, shape: Array, order: float, draw: Draw) -> tuple[float, float, float]:
    """Fit the height, centre (Hz) and decay (1/s) of a normalised peak, by least squares."""

    def error(parameters: Array) -> Array:
        height, centre, log_decay = parameters
        return height * line_shape(offsets - centre, np.exp(log_decay), order) - shape

    step, reach = offsets[1] - offsets[0], np.abs(offsets).max()
    half_width = np.clip(0.5 * step * np.count_nonzero(shape > 0.5), step, reach / 2)
    lower = (0.1, -reach / 2, np.log(np.pi * step))
    upper = (2.0, reach / 2, np.log(2 * np.pi * reach))
    start = np.array([1.0, 0.0, np.log(2 * np.pi * half_width)])
    fit = least_squares(error, draw.nudged(start), bounds=(lower, upper))
    return fit.x[0], fit.x[1], np.exp(fit.x[2])
