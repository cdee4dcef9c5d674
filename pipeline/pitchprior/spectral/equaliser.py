"""Estimates the channel response of the room and microphone, and equalises it.

The networks read levels, so they work best on sound whose spectral balance matches the templates.
The response is the smooth gain by which the first pass's notes differ from their templates. Up to
20 dB of it is removed from the spectrogram. The rest goes into the templates of every key,
including keys that the first pass did not find.
"""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.spectral.bands import BAND_HZ, SHORT, Spectrogram
from pitchprior.spectral.templates import RISE

_FLOOR = 0.02  # of the mean magnitude; a far weaker band gets a response near 1
_MAX_GAIN = 10  # as a boost or a cut; a band that needs more is mostly noise
_NEAR = np.exp(-0.5 * (np.log2(BAND_HZ[:, None] / BAND_HZ) / 0.4) ** 2)  # 0.4 octaves
_SMOOTHING = (_NEAR / _NEAR.sum(axis=0)).astype(np.float32)
_SHORT_HZ = np.fft.rfftfreq(SHORT, 1 / RATE)


def colouring(statistics: Array, spectra: Array) -> Array:
    """Return the channel response [STATES, 1, BANDS]: the smoothed ratio of notes to templates.

    `statistics` is the magnitude assigned to each of `spectra`. Both are [STATES, keys, BANDS].
    """
    expected = statistics.sum(axis=-1, keepdims=True) * spectra
    observed, expected = (x.sum(axis=1, keepdims=True) @ _SMOOTHING for x in (statistics, expected))
    floor = _FLOOR * expected.mean() + 1e-12
    return (observed + floor) / (expected + floor)


def equalising_gain(response: Array, strength: float) -> Array:
    """Return the gain [BANDS] that removes the fraction `strength` of a channel response, in dB."""
    return np.clip(response[:RISE, 0].mean(axis=0) ** -strength, 1 / _MAX_GAIN, _MAX_GAIN)


def equalised(spectrogram: Spectrogram, gain: Array) -> Spectrogram:
    """Return `spectrogram` with each frequency multiplied by `gain` [BANDS]."""
    by_bin = np.interp(_SHORT_HZ, BAND_HZ, gain).astype(np.float32)
    return Spectrogram(spectrogram.long * gain, spectrogram.short * by_bin)
