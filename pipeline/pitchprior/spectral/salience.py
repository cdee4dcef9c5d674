"""Harmonic-sum salience: a feature that needs no template, and follows a pitch that moves."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import BAND_HZ

STEPS = 3  # per semitone
GRID = np.arange(STEPS * 18, STEPS * 119) / STEPS  # MIDI pitches
KEY_COLUMNS = STEPS * (KEYS - 18)
_BAND_COLUMNS = (STEPS * (69 - GRID[0] + 12 * np.log2(BAND_HZ / 440))).astype(np.float32)
_BAND_WIDTHS = np.gradient(_BAND_COLUMNS)
_FAINTEST = 0.7  # compressed magnitude
_HARMONICS = np.arange(1, 13)


def _comb() -> Array:
    """Return the harmonic comb [GRID, GRID]: positive at harmonics, and negative between them."""
    columns, distance = np.arange(len(GRID)), np.arange(1 - len(GRID), len(GRID))

    def at(ratios: Array) -> Array:
        near = 1 - np.abs(distance[:, None] - 12 * STEPS * np.log2(ratios)) / 1.5
        return np.maximum(near, 0) @ _HARMONICS**-0.6

    weights = at(_HARMONICS) - 0.5 * at(_HARMONICS - 0.5)
    return weights[columns[:, None] - columns - distance[0]].astype(np.float32)


_COMB = _comb()


def spectral_peaks(compressed: Array) -> Array:
    """Return the peaks of a log spectrogram, placed by parabolic interpolation, [frames, GRID].

    A peak's height is about the square root of its magnitude, so that weak partials count.
    """
    flat, bands = np.ascontiguousarray(compressed).ravel(), compressed.shape[1]
    middle = flat[1:-1]
    peaks = np.flatnonzero((middle > flat[:-2]) & (middle >= flat[2:]) & (middle > _FAINTEST)) + 1
    below, centre, above = flat[peaks - 1], flat[peaks], flat[peaks + 1]
    frames, band = np.divmod(peaks, bands)
    shift = (below - above) / (2 * ((below - centre) + (above - centre)))
    places = np.clip(_BAND_COLUMNS[band] + shift * _BAND_WIDTHS[band], 0, len(GRID) - 1.01)
    # A peak counts for how far it stands above the bands beside its main lobe.
    beside = np.minimum(flat.take(peaks - 2, mode="clip"), flat.take(peaks + 2, mode="clip"))
    is_inner = (band > 0) & (band < bands - 1)
    heights = np.maximum(np.exp(centre / 2) - np.exp(beside / 2), 0) * is_inner
    left = places.astype(np.intp)
    right_share = heights * (places - left.astype(np.float32))
    left += frames * len(GRID)
    result = np.zeros(len(compressed) * len(GRID), np.float32)
    result[left] = heights - right_share
    result[left + 1] += right_share
    return result.reshape(-1, len(GRID))


def salience_of(peaks: Array) -> Array:
    """Return the harmonic sum of `spectral_peaks` at each pitch, [frames, GRID]."""
    return np.maximum(peaks @ _COMB, 0)


def predominant_pitch(salience: Array) -> Array:
    """Return the fractional MIDI number of each frame's highest `salience` [frames, GRID]."""
    peaks = salience[:, 1:-1].argmax(axis=1) + 1
    below, centre, above = np.take_along_axis(salience, peaks[:, None] + (-1, 0, 1), axis=1).T
    between = (above - below) / (2 * (centre - np.minimum(below, above)) + 1e-9)  # triangular fit
    return GRID[peaks] + np.clip(between, -0.5, 0.5) / STEPS
