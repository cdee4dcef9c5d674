"""A recording's reverberation, from its music: no partial dies faster than the room lets it.

Stored networks depend on every number here.
"""

from collections.abc import Sequence

import numpy as np

from pitchprior.core.arrays import Array, running_max

_LAGS = (7, 15)  # frames
_PERCENTILES = (85, 97)  # the higher shows the room even where most notes are held
_PROMINENT = 0.25  # of its frame's highest band
_AUDIBLE = 0.1  # of the recording's loudness
_DEEPEST = 0.005  # of a partial; noise hides a further fall
_REACH = 2  # frames; reverberation flickers, so a fall counts to the highest of a few


def steepest_decays(stretches: Sequence[Array]) -> Array:
    """How far the quickest of the loud partials fall in 0.14 and 0.3 s, in nepers.

    `stretches` are spectrograms [frames, BANDS] at unit loudness. The four numbers, of which the
    last is the greatest, are near 5 where notes stop dead, and under 2 in a hall.
    """
    falls = np.hstack([_falls(long) for long in stretches])
    falls = falls if falls.size else np.full((len(_LAGS), 1), -np.log(_DEEPEST))
    return np.percentile(falls, _PERCENTILES, axis=1).ravel().astype(np.float32)


def _falls(long: Array) -> Array:
    """[lags, loud places]."""
    early = long[: -max(_LAGS) - _REACH]
    floor = np.maximum(_PROMINENT * early.max(axis=1, keepdims=True), _AUDIBLE)
    frames, bands = np.nonzero(early > floor)
    # A vibrato leaves a band without fading, so the bands beside it count too.
    later = running_max(running_max(long, _REACH).T, 1).T
    ratios = [later[frames + lag, bands] / early[frames, bands] for lag in _LAGS]
    return -np.log(np.maximum(ratios, _DEEPEST))
