"""The colour that a room and a microphone give to every note, and the gain that takes it off.

The networks read levels, and know an instrument best in the colour of its templates.

The colour is the smooth gain by which all the notes of the first pass differ from their templates.
It is taken off the spectrogram, by up to 20 dB, so the networks hear the instrument as they know
it. What remains goes into the templates of every key, also of those that the first pass missed.
"""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.spectral.bands import BAND_HZ, SHORT, Spectrogram
from pitchprior.spectral.templates import RISE

_FLOOR = 0.02  # of the mean magnitude; far below it, a band has nothing to say of its gain
_MAX_GAIN = 10  # either way; what is weaker still is mostly noise
_NEAR = np.exp(-0.5 * (np.log2(BAND_HZ[:, None] / BAND_HZ) / 0.4) ** 2)  # 0.4 octaves
_SMOOTHING = (_NEAR / _NEAR.sum(axis=0)).astype(np.float32)
_SHORT_HZ = np.fft.rfftfreq(SHORT, 1 / RATE)


def colouring(statistics: Array, spectra: Array) -> Array:
    """[STATES, 1, BANDS]: the smooth gain by which the notes that were heard differ from `spectra`.

    Both are [STATES, keys, BANDS], and `statistics` is the magnitude that fell to each template.
    """
    expected = statistics.sum(axis=-1, keepdims=True) * spectra
    observed, expected = (x.sum(axis=1, keepdims=True) @ _SMOOTHING for x in (statistics, expected))
    floor = _FLOOR * expected.mean() + 1e-12
    return (observed + floor) / (expected + floor)


def equalising_gain(response: Array, strength: float) -> Array:
    """[BANDS]: what takes off the share `strength` of `response`, which is from `colouring`."""
    return np.clip(response[:RISE, 0].mean(axis=0) ** -strength, 1 / _MAX_GAIN, _MAX_GAIN)


def equalised(spectrogram: Spectrogram, gain: Array) -> Spectrogram:
    """`spectrogram` times `gain` [BANDS]."""
    by_bin = np.interp(_SHORT_HZ, BAND_HZ, gain).astype(np.float32)
    return Spectrogram(spectrogram.long * gain, spectrogram.short * by_bin)
