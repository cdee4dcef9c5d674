"""What the live network that ends notes is told. It gives the log odds of an end, and its age."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.spectral.live.evidence import LiveEvidence

_OLD = 750  # frames
_TOGETHER = 6  # frames after its start by which the rest of a chord is found
END_UNIT = 4  # frames, of the time since a note ended
_LATELY = np.array([0, 4, 8, 14, 24])  # frames


def sounding_features(
    evidence: LiveEvidence, frames: Array, rows: Array, starts: Array, peaks: Array, others: Array
) -> Array:
    """Of notes that began at `starts`, and whose activation has been up to `peaks` since.

    `others` are the frames at which notes were found, in order: the pedal changes with the harmony.
    """
    level = evidence.level[frames]
    now = evidence.table("total")[frames, rows]
    before = np.searchsorted(others, frames[:, None] - _LATELY)
    history = [
        np.log(np.minimum(frames - starts, _OLD) + 2),
        np.log(peaks / level + 1e-3),
        np.log(now / (peaks + 1e-9 * level) + 1e-3),
        np.log(np.clip(before[:, 0] - np.searchsorted(others, starts + _TOGETHER), 0, 20) + 1),
    ]
    parts = [
        evidence.read(evidence.features.sounding, frames, rows),
        evidence.features.facts[rows, -1:],
        np.transpose(history),
        np.minimum(-np.diff(before), 3),
    ]
    return np.concatenate(parts, axis=1, dtype=np.float32)
