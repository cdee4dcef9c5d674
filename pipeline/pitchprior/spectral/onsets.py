"""Onsets in two steps: a small network screens every candidate, and a larger one reviews the few
that pass, knowing the pitch contour around each and what else has passed."""

import numpy as np

from pitchprior.core.arrays import Array, running_max
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.evidence import Evidence
from pitchprior.spectral.features import CONTEXT, RIVALS
from pitchprior.spectral.layout import MARGIN
from pitchprior.spectral.network import Network, sigmoid

ONSET = np.dtype(
    [("row", "i8"), ("frame", "f8"), ("probability", "f4"), ("on_time", "f4"), ("amplitude", "f4")]
)
WEAKEST = 0.02  # probability
REACH = 5  # frames between an onset and a candidate that may stand for it
ROW_SPAN = 1e8  # more frames than any recording has
SHORTEST_REPEAT = 3.0  # frames
_PEAK_FRAMES = np.arange(1, 7)
_EARLIER_AND_LATER = np.array([-30, -25, -20, -15, -10, -5, 5, 10, 15])


class Screened:
    """The candidates that pass the first network, as the second one sees them."""

    def __init__(self, evidence: Evidence, network: Network, threshold: float = WEAKEST) -> None:
        frames, rows = evidence.candidates
        logits, shifts = network(screen_features(evidence, frames, rows)).T
        shifts, chances = np.clip(shifts, -REACH, REACH), sigmoid(logits)
        kept = np.flatnonzero(chances > threshold)
        kept = kept[_single(rows[kept] * ROW_SPAN + frames[kept] + shifts[kept], chances[kept])]
        self.frames, self.rows, self.shifts = frames[kept], rows[kept], shifts[kept]
        self.features = np.hstack(
            [
                np.stack([logits[kept], self.shifts], axis=1),
                evidence.read(evidence.features.review, self.frames, self.rows),
                evidence.features.facts[self.rows],
                *self._company(evidence.frames, chances[kept]),
            ]
        )

    def _company(self, length: int, chances: Array) -> list[Array]:
        """The chances of other onsets: on rival keys now, on near keys in time, and on any key."""
        roll = np.zeros((length + 2 * CONTEXT, len(KEYS) + 2 * MARGIN), np.float32)
        frames = (self.frames + np.round(self.shifts).astype(int) + CONTEXT)[:, None]
        rows = self.rows[:, None] + MARGIN
        roll[frames, rows] = chances[:, None]
        near, others = running_max(roll, 2), np.log1p(roll.sum(axis=1))
        return [
            near[frames, rows + RIVALS],
            *(near[frames + _EARLIER_AND_LATER, rows + step] for step in range(-2, 3)),
            others[frames + np.arange(-6, 7)],
        ]


def screen_features(evidence: Evidence, frames: Array, rows: Array) -> Array:
    read = evidence.read(evidence.features.onset, frames, rows)
    return np.hstack([read, evidence.features.facts[rows], evidence.stands_in[frames, rows, None]])


def find_onsets(evidence: Evidence, screen: Network, review: Network, threshold: float) -> Array:
    """ONSET records above the probability `threshold`, by row and then by time."""
    passed = Screened(evidence, screen, min(threshold, WEAKEST))
    logits, on_time, shifts = review(passed.features).T
    onsets: Array = np.empty(len(logits), ONSET)
    onsets["row"], onsets["frame"] = passed.rows, passed.frames + np.clip(shifts, -REACH, REACH)
    onsets["probability"], onsets["on_time"] = sigmoid(logits), on_time
    early = np.minimum(passed.frames[:, None] + _PEAK_FRAMES, evidence.frames - 1)
    onsets["amplitude"] = evidence.amplitude[early, passed.rows[:, None]].max(axis=1)
    return without_doubles(onsets[onsets["probability"] > threshold])


def without_doubles(onsets: Array) -> Array:
    """Sorted by row and time. Of two that are too near to be two strikes, the likelier stays."""
    return onsets[_single(sort_keys(onsets), onsets["probability"])]


def sort_keys(onsets: Array) -> Array:
    return onsets["row"] * ROW_SPAN + onsets["frame"]


def _single(keys: Array, chances: Array) -> Array:
    order = np.argsort(keys, kind="stable")
    close, later_wins = np.diff(keys[order]) < SHORTEST_REPEAT, np.diff(chances[order]) > 0
    beaten = np.zeros(len(keys), bool)
    beaten[:-1] |= close & later_wins
    beaten[1:] |= close & ~later_wins
    return order[~beaten]
