"""The inputs of the live frame network, which gives the log odds of an offset, and its age."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.spectral.live.feature_maps import LiveFeatureMaps
from pitchprior.spectral.sounding import OLD

_TOGETHER = 6  # frames after its start by which the rest of a chord is found
END_UNIT = 4  # frames; the unit of the network's output for the age of an offset
_LATELY = np.array([0, 4, 8, 14, 24])  # frames


def sounding_features(
    maps: LiveFeatureMaps, frames: Array, rows: Array, starts: Array, peaks: Array, others: Array
) -> Array:
    """Return the live frame network's input for each held note, [notes, features].

    Args:
        maps: the feature maps that contain `frames`.
        frames: the frame at which each note is evaluated.
        rows: each note's key, counted from A0.
        starts: the frame at which each note began.
        peaks: each note's highest activation so far.
        others: the frames at which any notes were found, in order. The pedal changes with the
            harmony.
    """
    level = maps.level[frames]
    now = maps.channel("total")[frames, rows]
    before = np.searchsorted(others, frames[:, None] - _LATELY)
    history = [
        np.log(np.minimum(frames - starts, OLD) + 2),
        np.log(peaks / level + 1e-3),
        np.log(now / (peaks + 1e-9 * level) + 1e-3),
        np.log(np.clip(before[:, 0] - np.searchsorted(others, starts + _TOGETHER), 0, 20) + 1),
    ]
    parts = [
        maps.gather(maps.taps.sounding, frames, rows),
        maps.taps.template_features[rows, -1:],
        np.transpose(history),
        np.minimum(-np.diff(before), 3),
    ]
    return np.concatenate(parts, axis=1, dtype=np.float32)
