"""Finds mains hum: lines that never stop, at the harmonics of about 50 or 60 Hz.

A held note is as steady, so the frequency tells them apart. At A440 the nearest keys lie 35 cents
from 50 Hz and 49 cents from 60 Hz, and the mains strays by under 8.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft

from pitchprior.core.arrays import Array
from pitchprior.core.stft import hann

WINDOW_S, WINDOW_STEP_S = 0.5, 0.25  # so bins are 2 Hz apart
ENOUGH_WINDOWS = 8  # in fewer, a note that dies away has not yet gone
_MAINS_HZ = (50, 60)
_BUZZ_TOLERANCE, _HUM_TOLERANCE = 0.0044, 0.0033  # relative to the nominal frequency
_TOP_HZ = 7800
_STEADY_SHARE = 0.1  # of the windows, in which a line may be weaker than its steady amplitude
_LEVEL = 0.87  # of a line's highest amplitude, that it must keep through too few windows
_LEVEL_SHARE, _FLAT = 0.35, 0.75  # a chance peak's steady amplitude is far below this quantile's
_FAINTEST = 1e-4  # of the strongest partial in any window
_AROUND = np.r_[-7:-2, 3:8]  # bins beside a line's own
_ABOVE_MEDIAN, _ABOVE_ALL = 4.0, 2.0  # of those; a stroke at a steady pace has lines all along
_TALL = 3.5  # times all of them, which no chance peak reaches
_BEATING = 2.5  # a line's usual amplitude over its steady one, at most: a motor beats with mains
_NEAR_HZ = 0.5  # of a line to its harmonic
_RUN = 5  # lines in a row that make a buzz; a note meets a harmonic only here and there
_HUM_HARMONICS = 3  # these may stand alone; a higher line that does is a drone's partial
_OUTSTANDING = 3.0  # times its neighbouring harmonics: the most of a higher line that is hum
_PERIODIC = 0.8  # the correlation of a buzz with itself, one period later
_LAGS_PER_S = 128_000  # fine enough for the highest harmonics
_MIN_OVERLAP_S = 0.015


class Hum(NamedTuple):
    """The mains' frequency, and the amplitude of each harmonic from the first, or 0 if unheard."""

    hz: float
    amplitudes: Array


class _SteadyPeaks(NamedTuple):
    """The narrow peaks of the steady spectrum."""

    hz: Array
    heights: Array
    isolated: Array  # whether each is far above all the bins around it
    certain: Array  # whether it is also too even or too tall to be there by chance


def amplitude_spectra(windows: Array) -> Array:
    """What `find_hum` reads, of `windows` [..., samples] that last WINDOW_S at any rate."""
    size = windows.shape[-1]
    bins = rfft(windows * hann(size))[..., : round(_TOP_HZ * WINDOW_S)]
    return np.abs(bins) * np.float32(4 / size)


def find_hum(spectra: Array, bin_hz: float) -> Hum | None:
    """The hum that sounds through all of `spectra` [windows, bins], if there is one."""
    if len(spectra) < 2:
        return None
    ranked = np.sort(spectra, axis=0)
    steady = ranked[int(_STEADY_SHARE * len(spectra))].astype(float)
    bins = _peak_bins(steady, _FAINTEST * ranked[-1].max())
    if len(spectra) < ENOUGH_WINDOWS:
        bins = bins[steady[bins] > _LEVEL * ranked[-1, bins]]
    if not bins.size:
        return None
    below, centre, above = np.log(steady[bins + np.c_[-1:2]] + 1e-30)
    hz = (bins + (below - above) / (2 * (below - 2 * centre + above))) * bin_hz
    prominence = steady[bins] / (steady[bins[:, None] + _AROUND].max(axis=1) + 1e-30)
    isolated = prominence > _ABOVE_ALL
    flat = steady[bins] > _FLAT * ranked[int(_LEVEL_SHARE * len(spectra)), bins]
    heights = np.minimum(ranked[len(ranked) // 2, bins], _BEATING * steady[bins])
    peaks = _SteadyPeaks(hz, heights, isolated, isolated & flat | (prominence > _TALL))
    count = int(len(steady) * bin_hz / _MAINS_HZ[0]) + 2
    found = (_hum_at(mains, peaks, count) for mains in _MAINS_HZ)
    return max(filter(None, found), key=lambda hum: hum.amplitudes.sum(), default=None)


def repeats_with_mains(samples: Array, rate: float) -> bool:
    """Whether a few hundredths of a second have the mains' period, and are no higher note.

    It is far quicker to tell than `find_hum`, but only where nothing else sounds.
    """
    longest_s = 1.1 / _MAINS_HZ[0]
    if len(samples) < (longest_s + _MIN_OVERLAP_S) * rate:
        return False
    samples = samples.astype(float) - samples.mean()
    size, finer = next_fast_len(2 * len(samples)), max(round(_LAGS_PER_S / rate), 1)
    lags = np.arange(longest_s * rate * finer) / finer  # samples
    products = finer * irfft(np.abs(rfft(samples, size)) ** 2, size * finer)[: len(lags)]
    energy = np.r_[0, np.cumsum(samples**2)]
    early, late = (np.interp(x, range(len(energy)), energy) for x in (len(samples) - lags, lags))
    correlation = products / (np.sqrt(early * (energy[-1] - late)) + 1e-30)
    for mains in _MAINS_HZ:
        periods = lags * mains / rate
        near = np.flatnonzero(np.abs(periods - 1) < 0.08)
        best = near[correlation[near].argmax()]
        # A note at the third harmonic or above repeats within these lags too.
        shorter = correlation[(periods > 0.15) & (periods < 0.4)].max()
        if abs(periods[best] - 1) < _BUZZ_TOLERANCE and shorter < _PERIODIC < correlation[best]:
            return True
    return False


def _peak_bins(steady: Array, floor: float) -> Array:
    """The bins of the narrow lines."""
    bins = np.arange(_AROUND[-1], len(steady) - _AROUND[-1])
    heights = steady[bins]
    bins = bins[(heights > steady[bins - 1]) & (heights >= steady[bins + 1]) & (heights > floor)]
    return bins[steady[bins] > _ABOVE_MEDIAN * np.median(steady[bins[:, None] + _AROUND], axis=1)]


def _hum_at(nominal: int, peaks: _SteadyPeaks, count: int) -> Hum | None:
    """The hum near `nominal` Hz among `peaks`, with room for `count` harmonics."""
    hz, heights = peaks.hz, peaks.heights
    tried = nominal * (1 + _BUZZ_TOLERANCE * np.linspace(-1, 1, 121))[:, None]
    misses = np.abs(hz - tried * np.maximum(np.round(hz / tried), 1))
    mains = float(tried[(np.maximum(1 - misses / _NEAR_HZ, 0) @ heights**0.25).argmax(), 0])
    numbers = np.maximum(np.round(hz / mains), 1).astype(int)
    # The mains wanders, and its high harmonics that much further.
    on_comb = np.abs(hz - mains * numbers) < _NEAR_HZ + 0.01 * numbers
    numbers, hz, heights, isolated, certain = (each[on_comb] for each in (numbers, *peaks))
    if not numbers.size:
        return None
    weights = numbers * np.sqrt(heights) * np.where(isolated, 1, 0.01)
    mains = float(weights @ hz / (weights @ numbers))
    clear = np.zeros(count, bool)
    clear[numbers[isolated] - 1] = True
    # Rectifiers give only the even harmonics, and transformers the odd ones.
    buzzes = any(
        sliding_window_view(each, _RUN).all(axis=1).any()
        for each in (clear, clear[::2], clear[1::2])
    )
    on_nominal = np.abs(hz / numbers / nominal - 1) < _HUM_TOLERANCE
    hums = (certain & on_nominal & (numbers <= 2)).any()
    if abs(mains / nominal - 1) > _BUZZ_TOLERANCE or not (buzzes or hums):
        return None
    amplitudes = np.zeros(count)
    amplitudes[numbers - 1] = heights
    return Hum(mains, _smoothed_amplitudes(amplitudes))


def _smoothed_amplitudes(amplitudes: Array) -> Array:
    """A harmonic that a held note hides, or adds to, is judged by its neighbours."""
    near = sliding_window_view(np.pad(amplitudes, 2), 5)
    hidden = np.maximum(near[:, [1, 3]].min(axis=1), near[:, [0, 4]].min(axis=1))
    limit = _OUTSTANDING * near[:, [0, 1, 3, 4]].max(axis=1)
    limit[:_HUM_HARMONICS] = np.inf
    return np.where(amplitudes > 0, np.minimum(amplitudes, limit), hidden)
