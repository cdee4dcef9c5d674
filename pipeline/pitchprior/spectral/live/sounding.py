"""The inputs of the live sounding network, which gives the log odds of an end, and its age."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.spectral.live.feature_maps import LiveFeatureMaps
from pitchprior.spectral.sounding import OLD

_TOGETHER = 6  # frames after its start by which the rest of a chord is found
END_UNIT = 4  # frames, of the time since a note ended
_LATELY = np.array([0, 4, 8, 14, 24])  # frames


def sounding_features(
    maps: LiveFeatureMaps, frames: Array, rows: Array, starts: Array, peaks: Array, others: Array
) -> Array:
    """The network's input for each held note, [notes, features].

    Args:
        maps: that hold `frames`.
        frames: at which each note is judged.
        rows: its key, from A0.
        starts: the frame at which it began.
        peaks: its highest activation since.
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
