"""Measure the fundamental frequency of a note of roughly known pitch, and build its harmonics."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.core.notes import pitch_to_hz

_SEARCH_CENTS = 150  # the paper's notes are 90 cents flat
_HARMONICS = 5  # higher partials are too inharmonic on stiff strings
_PADDING = 4  # the FFT is at least this many times as long as the audio


def magnitude_spectrum(samples: Array, rate: int) -> tuple[Array, Array]:
    """Return the frequencies in Hz and the magnitude spectrum of the zero-padded samples."""
    size = 1 << (_PADDING * len(samples) - 1).bit_length()
    return np.fft.rfftfreq(size, 1 / rate), np.abs(np.fft.rfft(samples, size)) / rate


def measure_fundamental(samples: Array, rate: int, pitch: int) -> float:
    """Measure the fundamental frequency of one isolated note.

    Args:
        samples: the note's mono audio.
        rate: the sample rate in Hz.
        pitch: the note's MIDI number. The search covers 150 cents to either side.

    Returns:
        The frequency in Hz whose first five harmonics have the largest summed magnitude.
    """
    hz, magnitude = magnitude_spectrum(samples * np.hanning(len(samples)), rate)
    cents = np.arange(-_SEARCH_CENTS, _SEARCH_CENTS, 0.25)
    candidates = pitch_to_hz(pitch) * 2 ** (cents / 1200)
    harmonics = np.outer(candidates, np.arange(1, _HARMONICS + 1))
    return float(candidates[np.interp(harmonics, hz, magnitude, right=0).sum(axis=1).argmax()])


def harmonic_kernel(hz: float, rate: int, partials: int, order: float, decay: float) -> Kernel:
    """Build a kernel of equal-variance harmonics of `hz` below Nyquist. `decay` is in 1/s."""
    harmonics = hz * np.arange(1, partials + 1)
    harmonics = harmonics[harmonics < rate / 2]
    ones = np.ones_like(harmonics)
    return Kernel(harmonics, ones, decay * ones, order).normalised()
