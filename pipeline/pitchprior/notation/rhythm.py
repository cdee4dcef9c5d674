"""Quantise onsets: each beat gets the simplest subdivision that fits its notes."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d
from scipy.special import comb, softmax

from pitchprior.core.arrays import Array
from pitchprior.notation.clock import PerformanceClock
from pitchprior.notation.metre import QUARTER

# The prior cost, in nats, of dividing a beat into each number of parts.
_SIMPLE = {1: 0.0, 2: 0.3, 4: 1.0, 3: 1.8, 8: 3.5, 6: 4.5, 12: 7.5, 16: 7.5, 24: 12.0, 32: 12.0}
_COMPOUND = {1: 0.0, 3: 0.3, 6: 1.3, 2: 3.0, 12: 4.0, 24: 7.5, 9: 9.0, 18: 12.0}
_PARTS = np.array(sorted({*_SIMPLE, *_COMPOUND}))
_PRIORS = np.array([[costs.get(n, np.inf) for n in _PARTS] for costs in (_SIMPLE, _COMPOUND)])
_THIRDS = _PARTS.tolist().index(3)
_BROKEN_TRIPLET = 1.5  # the extra cost of a triplet with a note missing, which is rare
# Credits where the _NEAR_BEATS to either side also have triplets, or the same subdivision.
_TRIPLET_CREDIT, _REPEAT_CREDIT, _NEAR_BEATS = 3.0, 3.5, 3
_LONG_TRIPLET_CREDIT = 2.5  # for each of the two beats of a quarter-note triplet
_RARE, _RARITY = (0.08, 0.2), (4.0, 0.0)  # quick notes cost more if a small share of beats has them
_TIMING_S, _TIMING_SHARE = 0.028, 0.035  # an onset's deviation: in seconds, and in beats
_EXACT_TICKS = 0.05  # the deviation of a quantised onset
_QUICKEST_S, _EARLY_S = 0.05, 0.04  # the shortest note value; how early a beat's onset may come
_MERGED_GAPS_S, _MERGED_COSTS = (0.06, 0.12), (0.0, 8.0)  # of merging two onsets, by their gap


class Divisions(NamedTuple):
    """The note values allowed: down to 1/`shortest` of a whole note, with or without triplets."""

    shortest: int = 64
    triplets: bool = True

    @property
    def least_ticks(self) -> int:
        """The length of the shortest note value, in ticks."""
        return 4 * QUARTER // self.shortest


def quantise(onsets: Array, clock: PerformanceClock, divisions: Divisions) -> Array:
    """Return the written tick of each of a staff's sorted `onsets`, which are in seconds.

    Two onsets may get the same tick.
    """
    timeline, ticks = clock.timeline, clock.ticks_at(onsets)
    early = 1 if clock.is_exact else _EARLY_S / clock.pace_at(ticks)
    own_beats = [timeline.beat_at(tick).start for tick in np.maximum.accumulate(ticks + early)]
    starts, of_onset = np.unique(own_beats, return_inverse=True)
    bars = [timeline.bar_at(start) for start in starts.tolist()]
    lengths = np.array([bar.metre.beat_ticks for bar in bars])
    phases = (ticks - starts[of_onset]) / lengths[of_onset]
    periods, slots = lengths * clock.pace_at(starts), _slots(phases, of_onset)

    def by_beat(values: Array) -> Array:
        return np.add.reduceat(values, np.flatnonzero(np.diff(of_onset, prepend=-1)), dtype=float)

    widths = (
        _EXACT_TICKS / lengths if clock.is_exact else np.hypot(_TIMING_S / periods, _TIMING_SHARE)
    )
    errors = (phases[:, None] - slots) / widths[of_onset, None]
    misfits = 3 * np.log1p(errors**2 / 5)  # Student's t, whose heavy tails allow for rubato
    written = starts[of_onset, None] + slots * lengths[of_onset, None]
    merging = np.interp(np.diff(onsets), _MERGED_GAPS_S, _MERGED_COSTS)
    misfits[:-1] += merging[:, None] * (np.abs(np.diff(written, axis=0)) < 0.5)
    filled = by_beat(slots % 1 > 0)
    patterns = comb(_PARTS - 1, np.minimum(filled, _PARTS - 1))  # rhythms with this many notes
    is_compound = np.array([bar.metre.is_compound for bar in bars], int)
    costs = by_beat(misfits) + np.log(patterns) + _PRIORS[is_compound]

    steps = lengths[:, None] / _PARTS  # [beats, parts], in ticks
    is_triplet = steps % 3 > 0
    is_allowed = (steps % 1 == 0) & (steps >= divisions.least_ticks)
    is_allowed &= np.where(is_triplet, divisions.triplets, steps % divisions.least_ticks == 0)
    is_allowed &= clock.is_exact | (periods[:, None] >= _QUICKEST_S * _PARTS)
    costs[~is_allowed & (_PARTS > 1)] = np.inf
    costs += _BROKEN_TRIPLET * (is_triplet & (filled < 2))
    costs[:, _THIRDS] -= _LONG_TRIPLET_CREDIT * _in_long_triplet(slots, of_onset, starts, lengths)
    costs += _context_costs(costs, is_triplet, steps < QUARTER / 4)
    chosen = written[np.arange(len(onsets)), costs.argmin(axis=1)[of_onset]]
    return np.round(chosen).astype(int)


def _slots(phases: Array, of_onset: Array) -> Array:
    """Return each onset's nearest grid point under each subdivision, in beats, [onsets, parts].

    If a beat has exactly as many onsets as the subdivision has parts, they take one point each.
    """
    nearest = np.round(phases[:, None] * _PARTS).clip(0)
    firsts = np.searchsorted(of_onset, of_onset)
    is_full = (np.bincount(of_onset)[of_onset, None] == _PARTS) & (nearest[firsts] == 0)
    return np.where(is_full, (np.arange(len(phases)) - firsts)[:, None], nearest) / _PARTS


def _in_long_triplet(slots: Array, of_onset: Array, starts: Array, lengths: Array) -> Array:
    """Return whether each beat is half of a two-beat triplet, such as three quarter notes."""
    thirds = np.round(3 * slots[:, _THIRDS]).astype(int)
    patterns = np.bincount(of_onset, 2.0**thirds)
    opens = (patterns[:-1] == 0b101) & (patterns[1:] == 0b010) & (np.diff(starts) == lengths[1:])
    return np.r_[opens, False] | np.r_[False, opens]


def _context_costs(costs: Array, is_triplet: Array, is_quick: Array) -> Array:
    """Return extra costs [beats, parts] that favour the subdivisions of the surrounding music."""
    chances = softmax(-costs, axis=1)
    triplets, quick = ((chances * each).sum(axis=1) for each in (is_triplet, is_quick))
    near = np.r_[np.ones(_NEAR_BEATS), 0, np.ones(_NEAR_BEATS)] / (2 * _NEAR_BEATS)
    credit = _TRIPLET_CREDIT * is_triplet * np.sqrt(convolve1d(triplets, near))[:, None]
    repeats = np.sqrt(convolve1d(chances, near, axis=0))
    credit += _REPEAT_CREDIT * repeats * (is_triplet | (_PARTS > 3))
    return is_quick * np.interp(quick.mean(), _RARE, _RARITY) - credit
