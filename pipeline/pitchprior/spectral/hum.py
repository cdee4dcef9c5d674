"""Detects mains hum: spectral peaks that never stop, at the harmonics of about 50 or 60 Hz.

A held note is just as steady, so only the frequency tells them apart. At A440 the nearest pitches
lie 35 cents from 50 Hz and 49 cents from 60 Hz, and the mains strays by under 8 cents. A hum has a
peak or two at the lowest harmonics, and a buzz has a long run of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft

from pitchprior.core.arrays import Array
from pitchprior.core.stft import hann

WINDOW_S, WINDOW_STEP_S = 0.5, 0.25  # so bins are 2 Hz apart
ENOUGH_WINDOWS = 8  # in fewer, a decaying note may still sound throughout
_MAINS_HZ = (50, 60)
_BUZZ_TOLERANCE, _HUM_TOLERANCE = 0.0044, 0.0033  # relative to the nominal frequency
_TOP_HZ = 7800
_STEADY_SHARE = 0.1  # a peak's steady amplitude is this quantile over the windows
_LEVEL = 0.87  # with too few windows, the steady amplitude must be this near the maximum
_LEVEL_SHARE, _FLAT = 0.35, 0.75  # a flat peak's steady amplitude is over 0.75 of this quantile
_FAINTEST = 1e-4  # of the strongest partial in any window
_AROUND = np.r_[-7:-2, 3:8]  # the bins that surround a peak
# A peak's height over the median and the maximum of the surrounding bins. The second test rejects a
# steady beat, which has peaks all along the spectrum.
_ABOVE_MEDIAN, _ABOVE_ALL = 4.0, 2.0
_TALL = 3.5  # times the surrounding maximum; no chance peak is this tall
_BEATING = 2.5  # limits the median amplitude over the steady one; a motor beats with the mains
_NEAR_HZ = 0.5  # the largest distance from a peak to its harmonic
_RUN = 5  # consecutive harmonics that make a buzz; a note's partials hit only scattered ones
_HUM_HARMONICS = 3  # the lowest may stand alone; a lone higher peak is a drone's partial
_OUTSTANDING = 3.0  # a higher harmonic is limited to this many times its neighbours
_PERIODIC = 0.8  # the correlation of a buzz with itself, one period later
_LAGS_PER_S = 128_000  # fine enough for the highest harmonics
_MIN_OVERLAP_S = 0.015


class Hum(NamedTuple):
    """The mains frequency, and the amplitude of each harmonic from the first (0 if absent)."""

    hz: float
    amplitudes: Array


class _SteadyPeaks(NamedTuple):
    """The narrow peaks of the steady spectrum, with one entry per peak in each field."""

    hz: Array
    heights: Array
    isolated: Array  # whether the peak is far above all the surrounding bins
    certain: Array  # whether it is also too flat over time, or too tall, to be there by chance


def amplitude_spectra(windows: Array) -> Array:
    """Return the spectra for `find_hum`, from `windows` [..., samples] of WINDOW_S at any rate."""
    size = windows.shape[-1]
    bins = rfft(windows * hann(size))[..., : round(_TOP_HZ * WINDOW_S)]
    return np.abs(bins) * np.float32(4 / size)


def find_hum(spectra: Array, bin_hz: float) -> Hum | None:
    """Return the hum that lasts through all of `spectra` [windows, bins], or None."""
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
    """Return whether a short snippet repeats at the mains period, and is not a higher note.

    This autocorrelation test needs only 40 ms of audio, but works only where nothing else sounds.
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
    """Return the bins of the narrow peaks of `steady` that are higher than `floor`."""
    bins = np.arange(_AROUND[-1], len(steady) - _AROUND[-1])
    heights = steady[bins]
    bins = bins[(heights > steady[bins - 1]) & (heights >= steady[bins + 1]) & (heights > floor)]
    return bins[steady[bins] > _ABOVE_MEDIAN * np.median(steady[bins[:, None] + _AROUND], axis=1)]


def _hum_at(nominal: int, peaks: _SteadyPeaks, count: int) -> Hum | None:
    """Return the hum near `nominal` Hz among `peaks`, with `count` harmonics, or None."""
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
    """Estimate from its neighbours each harmonic that a held note hides or adds to."""
    near = sliding_window_view(np.pad(amplitudes, 2), 5)
    hidden = np.maximum(near[:, [1, 3]].min(axis=1), near[:, [0, 4]].min(axis=1))
    limit = _OUTSTANDING * near[:, [0, 1, 3, 4]].max(axis=1)
    limit[:_HUM_HARMONICS] = np.inf
    return np.where(amplitudes > 0, np.minimum(amplitudes, limit), hidden)
