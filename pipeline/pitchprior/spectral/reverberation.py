"""Measures reverberation from the music itself: no partial decays faster than the room allows.

Stored networks depend on every number here.
"""

from collections.abc import Sequence

import numpy as np

from pitchprior.core.arrays import Array, running_max

_LAGS = (7, 15)  # frames
_PERCENTILES = (85, 97)  # the higher one shows the room even where most notes are held
_PROMINENT = 0.25  # of its frame's highest band
_AUDIBLE = 0.1  # of the recording's loudness
_DEEPEST = 0.005  # the deepest fall that is measured, as a ratio; noise hides any deeper one
_REACH = 2  # frames; reverberation flickers, so a fall is measured to a running maximum


def steepest_decays(stretches: Sequence[Array]) -> Array:
    """Return how far the fastest-decaying loud partials fall in 0.14 and 0.3 s, in nepers.

    `stretches` are spectrograms [frames, BANDS] at unit loudness. The result has two percentiles of
    both lags, and its last value is the greatest: near 5 in a dry room, and under 2 in a hall.
    """
    falls = np.hstack([_falls(long) for long in stretches])
    falls = falls if falls.size else np.full((len(_LAGS), 1), -np.log(_DEEPEST))
    return np.percentile(falls, _PERCENTILES, axis=1).ravel().astype(np.float32)


def _falls(long: Array) -> Array:
    """Return the fall in nepers of each loud time-frequency point, [lags, points]."""
    early = long[: -max(_LAGS) - _REACH]
    floor = np.maximum(_PROMINENT * early.max(axis=1, keepdims=True), _AUDIBLE)
    frames, bands = np.nonzero(early > floor)
    # A vibrato leaves a band without fading, so the bands beside it count too.
    later = running_max(running_max(long, _REACH).T, 1).T
    ratios = [later[frames + lag, bands] / early[frames, bands] for lag in _LAGS]
    return -np.log(np.maximum(ratios, _DEEPEST))
