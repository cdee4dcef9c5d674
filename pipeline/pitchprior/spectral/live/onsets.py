"""Live onset candidates, by a cascade of two networks.

The small screening network proposes recent onset times for every key. The larger onset network
scores each on the audio since then. Its outputs are the log odds of an onset, a correction to the
onset's age in frames, and the log of the note's expected peak relative to the level.
"""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.network import Network, sigmoid
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.features import CONFUSABLE_INTERVALS
from pitchprior.spectral.live.feature_maps import LiveFeatureMaps
from pitchprior.spectral.map_layout import MARGIN

AGES = np.arange(1, 16, 2)  # frames; the screening network gives odds and a shift for each age
NEAR = 2.5  # frames
_MIN_PROBABILITY = 0.1  # the screening network overrates onsets, which training oversampled
_STEPS = np.arange(-2, 3)  # semitones


def screen_features(maps: LiveFeatureMaps, frames: Array, rows: Array) -> Array:
    """Return the live screening network's input at each frame and row, [places, features]."""
    read = maps.gather(maps.taps.screen, frames, rows)
    return np.hstack([read, maps.taps.template_features[rows, -1:]])


class Candidates:
    """The onsets that pass the screening network at each of `frames`, with their ages in frames."""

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
        """Return the onset network's input for the candidates that `chosen` indexes."""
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
