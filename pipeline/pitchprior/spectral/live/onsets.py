"""Live onset candidates, by a cascade of two networks.

A small one screens every key, and names the recent times at which it may have been struck. A larger
one reviews each on what has been heard since. It gives the log odds of an onset, how much older it
is than the candidate's whole frames, and the log of the note's coming peak over the level.
"""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.network import Network, sigmoid
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.features import CONFUSABLE_INTERVALS
from pitchprior.spectral.live.feature_maps import LiveFeatureMaps
from pitchprior.spectral.map_layout import MARGIN

AGES = np.arange(1, 16, 2)  # frames; the screen gives odds and a shift for an onset near each
NEAR = 2.5  # frames
_MIN_PROBABILITY = 0.1  # the screen overrates onsets, since it was shown more of them
_STEPS = np.arange(-2, 3)  # semitones


def screen_features(maps: LiveFeatureMaps, frames: Array, rows: Array) -> Array:
    """The live screen's input at these places, [places, features]."""
    read = maps.gather(maps.taps.screen, frames, rows)
    return np.hstack([read, maps.taps.template_features[rows, -1:]])


class Candidates:
    """What passes the screen at each of `frames`. An age is in frames before that frame."""

    def __init__(self, maps: LiveFeatureMaps, screen: Network, frames: Array) -> None:
        self._maps = maps
        everywhere = np.repeat(frames, len(KEYS)), np.tile(np.arange(len(KEYS)), len(frames))
        outputs = screen(screen_features(maps, *everywhere)).reshape(len(frames), len(KEYS), -1)
        logits, shifts = outputs[..., : len(AGES)], outputs[..., len(AGES) :]
        # [frames, keys, ages], with an empty margin around keys and ages
        self._probabilities = np.zeros(
            (len(frames), len(KEYS) + 2 * MARGIN, len(AGES) + 2), np.float32
        )
        padded = self._probabilities[:, MARGIN:-MARGIN]
        padded[..., 1:-1] = probabilities = sigmoid(logits)
        peaks = (
            (probabilities > _MIN_PROBABILITY)
            & (probabilities >= padded[..., :-2])
            & (probabilities > padded[..., 2:])
        )
        self._index, self.rows, self._slots = np.nonzero(peaks)
        self.frames, self.logits = frames[self._index], logits[peaks]
        self.ages = np.maximum(AGES[self._slots] + np.clip(shifts[peaks], -NEAR, NEAR), 0)

    def features(self, chosen: Array) -> Array:
        """The review's input for the candidates that `chosen` indexes."""
        maps, rows, ages = self._maps, self.rows[chosen], self.ages[chosen]
        index, slots = self._index[chosen, None], self._slots[chosen, None] + 1
        keys, whole = rows[:, None] + MARGIN, np.round(ages).astype(np.intp)
        beside = self._probabilities[index, keys + _STEPS]  # [candidates, steps, ages]
        distance = (np.arange(len(AGES) + 2) - slots)[:, None]
        parts = [
            np.transpose([self.logits[chosen], ages - whole, np.log(ages + 1)]),
            whole[:, None] > np.arange(1, 9),
            maps.gather(maps.taps.review, self.frames[chosen], rows, whole),
            maps.taps.template_features[rows],
            self._probabilities[index, keys + CONFUSABLE_INTERVALS, slots],
            (beside * (distance < -1)).max(axis=2),
            (beside * (distance > 1)).max(axis=2),
            np.log1p(self._probabilities.sum(axis=1))[index, slots + np.arange(-1, 2)],
        ]
        return np.concatenate(parts, axis=1, dtype=np.float32)
