"""Spectra of the newest samples. Stored networks depend on every number here.

Nothing is resampled, which would add delay. Each window lasts as long as it would at the engine's
rate, so its bins have the same frequencies. A slightly shorter window corrects a sharp tuning.
"""

from dataclasses import dataclass
from math import isqrt

import numpy as np
from scipy.fft import rfft

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.stft import hann
from pitchprior.spectral.bands import LONG, SHORT, banded

_FALL = 0.1  # the fraction of the asymmetric window over which it falls
_LEEWAY = 0.0012  # of a window's size: two cents
_LAG = 2  # frames over which a partial's phase is predicted
MEMORY = 2 * _LAG  # earlier frames that affect a spectrum


@dataclass(frozen=True, eq=False)
class Spectra:
    """The live magnitude spectra, with one row per frame."""

    long: Array  # by band, as the templates are
    recent: Array  # by band, under an asymmetric window that peaks near now
    prediction_error: Array  # the part of `recent` that steady partials would not have given
    short: Array  # by bin


class Windows:
    """The causal analysis of a stream at `rate` in Hz, tuned `cents` above the instrument."""

    def __init__(self, rate: float = RATE, cents: float = 0.0) -> None:
        scale = rate / RATE / 2 ** (cents / 1200)
        self.size, short = quick_size(LONG * scale), quick_size(SHORT * scale)  # samples
        fall = round(_FALL * self.size)
        asymmetric = np.r_[hann(2 * (self.size - fall))[: self.size - fall], hann(2 * fall)[fall:]]
        self._long = np.stack([hann(self.size), asymmetric]) * np.float32(4 / self.size)
        self._short = hann(short) * np.float32(4 / short)
        self._past: Array = np.zeros((MEMORY, LONG // 2 + 1), np.complex64)

    def __call__(self, frames: Array) -> Spectra:
        """Return the spectra of `frames` [count, size], which follow those of the last call."""
        frames = frames - frames.mean(axis=1, keepdims=True)
        long, recent = engine_bins(frames * self._long[:, None], LONG)
        known = np.concatenate([self._past, recent])
        self._past, sizes = known[-MEMORY:], np.abs(known)
        phases = known[:-_LAG] * (1 / (sizes[:-_LAG] + np.float32(1e-20)))
        # A steady partial keeps its magnitude, and advances its phase as it did before.
        predicted = known[_LAG:-_LAG] * phases[_LAG:] * phases[:-_LAG].conj()
        short = engine_bins(frames[:, -len(self._short) :] * self._short, SHORT)
        magnitudes = np.stack([np.abs(long), sizes[MEMORY:], np.abs(recent - predicted)])
        long, recent, prediction_error = banded(magnitudes)
        return Spectra(long, recent, prediction_error, np.abs(short))


def quick_size(ideal: float) -> int:
    """Return the fastest FFT size within 2 cents of `ideal`. `next_fast_len` is too coarse."""

    def cost(size: int) -> int:  # the sum of its prime factors
        factor = next((n for n in range(2, isqrt(size) + 1) if size % n == 0), size)
        return factor + (cost(size // factor) if factor < size else 0)

    return min(range(round(ideal * (1 - _LEEWAY)), round(ideal * (1 + _LEEWAY)) + 1), key=cost)


def engine_bins(frames: Array, size: int) -> Array:
    """Return the FFT of `frames`, cut or padded to the bins that a window of `size` has at RATE."""
    bins = rfft(frames)[..., : size // 2 + 1]
    if missing := size // 2 + 1 - bins.shape[-1]:
        return np.pad(bins, [(0, 0)] * (bins.ndim - 1) + [(0, missing)])
    return bins
