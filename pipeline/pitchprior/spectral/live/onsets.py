"""Onsets of the last moments. A small network screens every key, and names the times at which it
may have been struck. A larger one reviews each, on what has been heard since.

The review gives the log odds of an onset, how much older it is than the candidate's whole frames,
and the log of the note's coming peak over the level.
"""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.features import RIVALS
from pitchprior.spectral.layout import MARGIN
from pitchprior.spectral.live.evidence import LiveEvidence
from pitchprior.spectral.network import Network, sigmoid

AGES = np.arange(1, 16, 2)  # frames; the screen gives odds and a shift for an onset near each
NEAR = 2.5  # frames
_WEAKEST = 0.1  # probability; the screen overrates onsets, since it was shown more of them
_STEPS = np.arange(-2, 3)  # semitones


def screen_features(evidence: LiveEvidence, frames: Array, rows: Array) -> Array:
    read = evidence.read(evidence.features.screen, frames, rows)
    return np.hstack([read, evidence.features.facts[rows, -1:]])


class Candidates:
    """What passes the screen at each of `frames`. An age is in frames before that frame."""

    def __init__(self, evidence: LiveEvidence, screen: Network, frames: Array) -> None:
        self._evidence = evidence
        everywhere = np.repeat(frames, len(KEYS)), np.tile(np.arange(len(KEYS)), len(frames))
        outputs = screen(screen_features(evidence, *everywhere)).reshape(len(frames), len(KEYS), -1)
        logits, shifts = outputs[..., : len(AGES)], outputs[..., len(AGES) :]
        # [frames, keys, ages], with an empty margin around keys and ages
        self._chances = np.zeros((len(frames), len(KEYS) + 2 * MARGIN, len(AGES) + 2), np.float32)
        padded = self._chances[:, MARGIN:-MARGIN]
        padded[..., 1:-1] = chances = sigmoid(logits)
        peaks = (chances > _WEAKEST) & (chances >= padded[..., :-2]) & (chances > padded[..., 2:])
        self._index, self.rows, self._slots = np.nonzero(peaks)
        self.frames, self.logits = frames[self._index], logits[peaks]
        self.ages = np.maximum(AGES[self._slots] + np.clip(shifts[peaks], -NEAR, NEAR), 0)

    def features(self, chosen: Array) -> Array:
        """For the review, of the candidates that `chosen` picks."""
        evidence, rows, ages = self._evidence, self.rows[chosen], self.ages[chosen]
        index, slots = self._index[chosen, None], self._slots[chosen, None] + 1
        keys, whole = rows[:, None] + MARGIN, np.round(ages).astype(np.intp)
        beside = self._chances[index, keys + _STEPS]  # [candidates, steps, ages]
        distance = (np.arange(len(AGES) + 2) - slots)[:, None]
        parts = [
            np.transpose([self.logits[chosen], ages - whole, np.log(ages + 1)]),
            whole[:, None] > np.arange(1, 9),
            evidence.read(evidence.features.review, self.frames[chosen], rows, whole),
            evidence.features.facts[rows],
            self._chances[index, keys + RIVALS, slots],
            (beside * (distance < -1)).max(axis=2),
            (beside * (distance > 1)).max(axis=2),
            np.log1p(self._chances.sum(axis=1))[index, slots + np.arange(-1, 2)],
        ]
        return np.concatenate(parts, axis=1, dtype=np.float32)
