"""Candidate pulses: the best beats near each tempo, for each subdivision and manner of playing."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.chords import ACCENT_CUES, ChordSequence
from pitchprior.notation.tracking.lattice import (
    LONGEST_BEAT_S,
    SHORTEST_BEAT_S,
    STEP_CUES,
    Lattice,
    lattice_of,
)
from pitchprior.notation.tracking.viterbi import best_paths

PERIODS_S = 0.2 * np.sqrt(2) ** np.arange(8)  # from 300 to 27 BPM
MANNERS = ("free", "steady")  # rubato and strict time, which weigh the cues differently
PATH_CUES = (*ACCENT_CUES, *STEP_CUES, "off_tempo", "surprise", "tempo_change")
_ACCENT = slice(len(ACCENT_CUES))
_STEP = slice(_ACCENT.stop, _ACCENT.stop + len(STEP_CUES))
_OFF_TEMPO, _CHANGE = _STEP.stop, slice(_STEP.stop + 1, None)
_JITTER_S, _RUBATO = 0.03, 0.04  # the usual change of period: in seconds, and as a share of it
_BINS_S = np.geomspace(SHORTEST_BEAT_S, LONGEST_BEAT_S, 320)  # under 1 % apart
_FAR = 0.7  # beyond this log ratio, a passage simply has another tempo


@dataclass(frozen=True, eq=False)
class Pulse:
    """One candidate sequence of beats.

    Attributes:
        times: the beat times in seconds.
        manner: an index into MANNERS.
        is_triple: whether the search assumed that a beat divides into three.
        totals: the sum of each of PATH_CUES along the path.
        score: the weighted sum of `totals`.
    """

    times: Array
    manner: int
    is_triple: bool
    totals: Array
    score: float


def accents_of(chords: ChordSequence, weights: Array) -> Array:
    """Return how much each chord sounds like a beat, given the `weights` of a `PulseModel`."""
    return (chords.cues @ weights[0, _ACCENT]).astype(np.float32)


class PulseModel:
    """A linear score over the paths of beats through `chords`.

    Attributes:
        weights: the weights of PATH_CUES in each of MANNERS, [manners, cues].
        accents: how much each chord sounds like a beat.
        lattice: the steps from beat to beat. It is empty if the chords span too little time.
    """

    def __init__(
        self, chords: ChordSequence, weights: Array, lattice: Lattice | None = None
    ) -> None:
        self.chords, self.weights = chords, weights.astype(np.float32)
        self.accents = accents_of(chords, weights)
        self.lattice: Lattice = lattice or lattice_of(chords.times, self.accents)
        self._periods = self.lattice.periods.astype(np.float32)
        self._bins = np.searchsorted(_BINS_S, self.lattice.periods).clip(max=len(_BINS_S) - 1)
        self._transitions = np.tensordot(self.weights[:, _CHANGE], _change_cues(), 1)

    def pulses(
        self, periods: Sequence[float] | Array, pull: float = 1, rewards: Array | float = 0
    ) -> list[Pulse]:
        """Return the best pulse for each manner, subdivision and period, nested in that order.

        Args:
            periods: the beat periods to stay near, in seconds.
            pull: the strength of the pull toward them, as a multiple of the fitted weight.
            rewards: added to the steps' scores, [periods, steps]. Training uses them to steer.
        """
        off_tempo = pull * self.off_tempo(np.asarray(periods)[:, None])
        scores = self.step_scores(off_tempo) + np.float32(rewards)
        paths = best_paths(self.lattice, scores.reshape(2, 2 * len(periods), -1), self.transitions)
        kinds = product(range(len(MANNERS)), (False, True), off_tempo)
        return [self._pulse(path, *kind) for path, kind in zip(paths, kinds)]

    def off_tempo(self, periods: Array, far: float = _FAR) -> Array:
        """Return each step's cost for straying from `periods`, capped at a log ratio of `far`."""
        distances = np.minimum(np.abs(np.log(self._periods / periods)), far)
        # The cost is per unit of time. A cost per beat would favour slower paths.
        return 4 * distances**2 * self.lattice.beats * self._periods / periods

    def step_scores(self, off_tempo: Array) -> Array:
        """Return scores [manners, divisions, periods, steps] for `off_tempo` [periods, steps]."""
        weights = self.weights
        accents = (weights[:, _ACCENT] @ self.chords.cues.T)[:, None, self.lattice.last]
        by_division = (self.lattice.cues @ weights[:, _STEP].T).T + accents
        by_period = weights[:, _OFF_TEMPO, None, None] * off_tempo
        return np.add(by_division[:, :, None], by_period[:, None], dtype=np.float32, order="C")

    def transitions(self, later: slice, earlier: Array) -> Array:
        """Score each `later` step following each `earlier` step, [manners, later, earlier]."""
        pairs = len(_BINS_S) * self._bins[later, None] + self._bins[earlier]
        return self._transitions.reshape(len(MANNERS), -1).take(pairs, axis=1)

    def _pulse(self, path: Array, manner: int, is_triple: bool, off_tempo: Array) -> Pulse:
        totals = np.r_[
            self.chords.cues[self.lattice.last[path]].sum(axis=0),
            self.lattice.cues[path, int(is_triple)].sum(axis=0),
            off_tempo[path].sum(),
            _change_cues()[:, self._bins[path[1:]], self._bins[path[:-1]]].sum(axis=1),
        ]
        score = float(totals @ self.weights[manner])
        return Pulse(self.lattice.beat_times(path), manner, is_triple, totals, score)


@cache
def _change_cues() -> Array:
    """Tabulate the last two PATH_CUES for a change between periods of _BINS_S, [2, bins, bins]."""
    new, old = _BINS_S[:, None], _BINS_S
    sizes = np.abs(new - old) / np.sqrt(_JITTER_S**2 + _RUBATO**2 * new * old)
    return np.array([np.log1p(sizes**2), sizes / 4], np.float32)
