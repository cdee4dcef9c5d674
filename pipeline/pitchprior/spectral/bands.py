"""From samples to magnitude spectrograms, on the bands that every template is stored in.

Changing the bands changes the instrument file's format.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.spectral_terms import BANDS
from pitchprior.core.stft import hann

HOP, LONG, SHORT = 320, 2048, 640  # samples
HOP_S = HOP / RATE
BIN_HZ = RATE / LONG
_STEP = 2 ** (1 / 60)  # a fifth of a semitone, wherever that is wider than a bin
_TOP_HZ = 7400.0  # resamplers and codecs cut just above
_BLOCK = 128  # frames; keeps each step in the cache


def _centres() -> Array:
    centres = [3 * BIN_HZ]
    while centres[-1] < _TOP_HZ:
        centres.append(max(centres[-1] + BIN_HZ, centres[-1] * _STEP))
    return np.array(centres)


def triangles(points: Array, centres: Array) -> Array:
    """Return a triangular filterbank [points, centres], whose filters peak at `centres`."""
    rows = [np.interp(points, centres, row, 0, 0) for row in np.eye(len(centres))]
    return np.array(rows, np.float32).T


BAND_HZ = _centres()
_FFT_HZ = np.fft.rfftfreq(LONG, 1 / RATE)
FILTERBANK = triangles(_FFT_HZ, BAND_HZ)  # [bins, bands]
_FED_BANDS = np.argpartition(FILTERBANK, -2, axis=1)[:, -2:]  # a bin feeds two bands at most
_FED_SHARES = np.take_along_axis(FILTERBANK, _FED_BANDS, axis=1)
_BUMP_HZ = np.geomspace(BAND_HZ[0], BAND_HZ[-1], 14)
BUMPS = triangles(np.log(BAND_HZ), np.log(_BUMP_HZ)).T  # broad spectra, which model noise
# The filterbank is nearly diagonal, so it is applied in pieces that skip its zeros.
_PIECES = [
    (slice(used[0], used[-1] + 1), columns)
    for columns in (slice(start, start + 64) for start in range(0, BANDS, 64))
    for used in [np.flatnonzero(FILTERBANK[:, columns].any(axis=1))]
]


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """Magnitude spectra under a long and a short window. Frame i is centred on sample i * HOP."""

    long: Array  # [frames, BANDS], which resolves pitches
    short: Array  # [frames, SHORT // 2 + 1], which resolves onsets


def banded(magnitudes: Array) -> Array:
    """Sum the LONG window's magnitudes into bands: [..., bins] -> [..., BANDS]."""
    pieces = [magnitudes[..., bins] @ FILTERBANK[bins, columns] for bins, columns in _PIECES]
    return np.concatenate(pieces, axis=-1)


def spectrogram(samples: Array) -> Spectrogram:
    """Return the spectrogram of mono `samples` at RATE. Frame 0 is centred on sample LONG / 2."""
    frames = sliding_window_view(samples.astype(np.float32, copy=False), LONG)[::HOP]
    long = np.empty((len(frames), BANDS), np.float32)
    short = np.empty((len(frames), SHORT // 2 + 1), np.float32)
    middle = slice((LONG - SHORT) // 2, (LONG + SHORT) // 2)
    long_window, short_window = (hann(size) * np.float32(4 / size) for size in (LONG, SHORT))
    for start in range(0, len(frames), _BLOCK):
        rows = slice(start, start + _BLOCK)
        long[rows] = banded(np.abs(rfft(frames[rows] * long_window)))
        short[rows] = np.abs(rfft(frames[rows, middle] * short_window))
    return Spectrogram(long, short)


def spectrogram_of(samples: Array) -> Spectrogram:
    """Return the spectrogram of a whole recording at RATE, with frame 0 centred on sample 0."""
    return spectrogram(np.pad(samples, LONG // 2))


def partial_spectra(hz: Array, decays: Array | float = 0.0) -> Array:
    """Return the spectrum of a unit-amplitude partial at each of `hz`, [partials, BANDS].

    Each is the window's main lobe, widened by the partial's decay rate `decays`, in 1/s.
    """
    bins = np.round(hz / BIN_HZ).astype(int)[:, None] + np.arange(-6, 7)
    width = np.hypot(1, np.asarray(decays) / (2 * np.pi * BIN_HZ)).reshape(-1, 1)
    x = (bins - hz[:, None] / BIN_HZ) / width
    lobe = np.abs(np.sinc(x) + (np.sinc(x - 1) + np.sinc(x + 1)) / 2) / np.sqrt(width)
    bins = np.clip(bins, 0, len(FILTERBANK) - 1)
    places = _FED_BANDS[bins] + BANDS * np.arange(len(hz))[:, None, None]
    sums = np.bincount(
        places.ravel(), (lobe[..., None] * _FED_SHARES[bins]).ravel(), len(hz) * BANDS
    )
    return sums.reshape(-1, BANDS).astype(np.float32)


def nearest_band(hz: Array) -> Array:
    """Return the index of the band nearest to each frequency in `hz`."""
    return np.round(np.interp(hz, BAND_HZ, np.arange(BANDS))).astype(np.intp)


def bands_below(bandwidth_hz: float) -> int:
    """Return how many of the lowest bands a recording with this bandwidth contains in full."""
    return min(BANDS, int(np.searchsorted(BAND_HZ, 0.93 * bandwidth_hz)) + 1)
