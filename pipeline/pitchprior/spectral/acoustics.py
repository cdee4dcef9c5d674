"""What the room and the microphone have done to a recording, measured from its music.

No partial dies faster than the room lets it, and a band that the microphone lacks is always weak.
Stored networks depend on every number here.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array, running_max
from pitchprior.spectral.bands import BAND_HZ, nearest_band

_LAGS = (7, 15)  # frames
_PERCENTILES = (85, 97)  # the higher shows the room even where most notes are held
_PROMINENT = 0.25  # of its frame's highest band
_AUDIBLE = 0.1  # of the recording's loudness
_DEEPEST = 0.005  # of a partial; noise hides a further fall
_REACH = 2  # frames; reverberation flickers, so a fall counts to the highest of a few
_LANDMARKS = nearest_band(np.array([70, 140, 280, 2500, 5000]))
_PARTIALS = 3
_NEAR = np.exp(-0.5 * (np.log2(BAND_HZ[:, None] / BAND_HZ) / 0.4) ** 2)  # 0.4 octaves
_SMOOTHING = (_NEAR / _NEAR.sum(axis=0)).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Acoustics:
    """Of one recording.

    Attributes:
        decays: how far the quickest of the loud partials fall in 0.14 and 0.3 s, in nepers. These
            four numbers are near 5 where notes stop dead, and under 2 in a hall.
        balance: the log of the smoothed mean spectrum over its peak, [BANDS].
    """

    decays: Array
    balance: Array

    @classmethod
    def of(cls, stretches: Sequence[Array]) -> "Acoustics":
        """From spectrograms [frames, BANDS] of the recording at unit loudness."""
        falls = np.hstack([_falls(long) for long in stretches])
        falls = falls if falls.size else np.full((len(_LAGS), 1), -np.log(_DEEPEST))
        spectrum = smoothed(np.vstack(stretches).mean(axis=0)) + 1e-12
        decays = np.percentile(falls, _PERCENTILES, axis=1).ravel()
        return cls(decays, np.log(spectrum / spectrum.max() + 1e-3))

    def by_key(self, partial_bands: Array) -> Array:
        """The networks' inputs, [keys, 12], given the band of each key's partials."""
        shared = np.tile(np.r_[self.decays, self.balance[_LANDMARKS]], (len(partial_bands), 1))
        return np.hstack([shared, self.balance[partial_bands[:, :_PARTIALS]]], dtype=np.float32)


def smoothed(spectra: Array) -> Array:
    """`spectra` [..., BANDS], with no detail finer than an octave."""
    return spectra @ _SMOOTHING


def _falls(long: Array) -> Array:
    """[lags, loud places]."""
    early = long[: -max(_LAGS) - _REACH]
    floor = np.maximum(_PROMINENT * early.max(axis=1, keepdims=True), _AUDIBLE)
    frames, bands = np.nonzero(early > floor)
    # A vibrato leaves a band without fading, so the bands beside it count too.
    later = running_max(running_max(long, _REACH).T, 1).T
    ratios = [later[frames + lag, bands] / early[frames, bands] for lag in _LAGS]
    return -np.log(np.maximum(ratios, _DEEPEST))
