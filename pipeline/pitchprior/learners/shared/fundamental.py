"""The fundamental frequency of a note whose pitch is roughly known, and its harmonics."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import pitch_to_hz

_SEARCH_CENTS = 150  # the paper's notes are 90 cents flat
_HARMONICS = 5  # higher ones are stretched too far on stiff strings


def magnitude_spectrum(samples: Array, rate: int, padding: int = 4) -> tuple[Array, Array]:
    """Frequencies in Hz and the Fourier magnitude, interpolated at least `padding` times."""
    size = 1 << (padding * len(samples) - 1).bit_length()
    return np.fft.rfftfreq(size, 1 / rate), np.abs(np.fft.rfft(samples, size)) / rate


def measure_fundamental(samples: Array, rate: int, pitch: int) -> float:
    """Measure the fundamental of one note.

    Args:
        samples: the mono note.
        rate: in Hz.
        pitch: its MIDI number. The search reaches 150 cents to either side.

    Returns:
        The frequency in Hz whose first five harmonics gather the most magnitude.
    """
    hz, magnitude = magnitude_spectrum(samples * np.hanning(len(samples)), rate)
    cents = np.arange(-_SEARCH_CENTS, _SEARCH_CENTS, 0.25)
    candidates = pitch_to_hz(pitch) * 2 ** (cents / 1200)
    harmonics = np.outer(candidates, np.arange(1, _HARMONICS + 1))
    return float(candidates[np.interp(harmonics, hz, magnitude, right=0).sum(axis=1).argmax()])


def harmonic_kernel(hz: float, rate: int, partials: int, order: float, decay: float) -> Kernel:
    """Equal harmonics of `hz` below the Nyquist frequency, each with `decay` in 1/s."""
    harmonics = hz * np.arange(1, partials + 1)
    harmonics = harmonics[harmonics < rate / 2]
    ones = np.ones_like(harmonics)
    return Kernel(harmonics, ones, decay * ones, order).normalised()
