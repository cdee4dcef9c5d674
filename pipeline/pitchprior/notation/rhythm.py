"""Onsets as written times: in each beat, the simplest division that fits."""

import numpy as np
from scipy.special import comb

from pitchprior.core.arrays import Array
from pitchprior.notation.metre import Beats, Metre

# By the parts of a beat: what it costs to divide it so, in nats.
_SIMPLE = {1: 0.0, 2: 0.3, 4: 1.0, 3: 1.8, 8: 3.5, 6: 4.5, 12: 7.5, 16: 7.5}
_COMPOUND = {1: 0.0, 3: 0.3, 6: 1.3, 2: 3.0, 12: 4.0, 24: 7.5}
_BROKEN_TRIPLET = 1.5  # for one with a note missing, which is rare
_TRIPLET_CREDIT = 1.5  # where the beats around have triplets too
_TIMING_S, _TIMING_SHARE = 0.022, 0.025  # an onset's deviation, and its growth with the beat
_QUICKEST_S, _EARLY_S = 0.05, 0.04  # a written value; an onset before the beat that it is on
_MERGED = (
    (0.06, 0.12),
    (0.0, 8.0),
)  # the gaps between two onsets, and the cost of one chord for both
_STEADYING_S = 0.02


class BeatClock:
    """Turns seconds into beats, counted from the bar line at or before the first beat."""

    def __init__(self, beats: Beats) -> None:
        # A beat lies on a chord, and so has its jitter. Its neighbours take some of that away.
        times = beats.times.copy()
        times[1:-1] += np.clip(np.diff(times, 2) / 4, -_STEADYING_S, _STEADYING_S)
        far = 1e6  # beats, over which the tempo of either end goes on
        opening, closing = np.diff(times)[[0, -1]]
        self._times = np.r_[times[0] - far * opening, times, times[-1] + far * closing]
        self._counts = (
            beats.places[0] - 1 + np.r_[-far, np.arange(len(times)), len(times) - 1 + far]
        )

    def beats_at(self, seconds: Array) -> Array:
        """Fractional counts of beats."""
        return np.interp(seconds, self._times, self._counts)

    def seconds_at(self, beats: Array) -> Array:
        """The inverse of `beats_at`."""
        return np.interp(beats, self._counts, self._times)


def quantise(onsets: Array, clock: BeatClock, metre: Metre) -> Array:
    """The ticks of one staff's `onsets`, which are in seconds and rise. Two may get the same."""
    beats, of_onset = np.unique(np.floor(clock.beats_at(onsets + _EARLY_S)), return_inverse=True)
    phases = clock.beats_at(onsets) - beats[of_onset]
    periods = clock.seconds_at(beats + 1) - clock.seconds_at(beats)
    priors = _COMPOUND if metre.is_compound else _SIMPLE
    parts = np.array([n for n in priors if metre.beat_ticks % n == 0 and metre.beat_ticks >= 3 * n])
    slots = _slots(phases, of_onset, parts)  # [onsets, divisions]

    def by_beat(values: Array) -> Array:
        return np.add.reduceat(values, np.flatnonzero(np.diff(of_onset, prepend=-1)), dtype=float)

    widths = np.hypot(_TIMING_S / periods, _TIMING_SHARE)[of_onset, None]
    misfits = 3 * np.log1p(((phases[:, None] - slots) / widths) ** 2 / 5)  # Student's t, for rubato
    is_merged = np.diff(beats[of_onset, None] + slots, axis=0) == 0
    misfits[:-1] += np.interp(np.diff(onsets), *_MERGED)[:, None] * is_merged
    filled = by_beat(slots % 1 > 0)
    patterns = comb(parts - 1, np.minimum(filled, parts - 1))  # of so many notes
    costs = by_beat(misfits) + np.log(patterns) + [priors[n] for n in parts]
    costs[(periods[:, None] < _QUICKEST_S * parts) & (parts > 1)] = np.inf
    if not metre.is_compound:
        is_triplet = parts % 3 == 0
        costs += _BROKEN_TRIPLET * (is_triplet & (filled < 2))
        has_triplets = np.pad(is_triplet[costs.argmin(axis=1)], 2).astype(float)
        around = np.convolve(has_triplets, [1, 1, 0, 1, 1], "valid")
        costs -= _TRIPLET_CREDIT * np.outer(np.minimum(around / 2, 1), is_triplet)
    chosen = slots[np.arange(len(onsets)), costs.argmin(axis=1)[of_onset]]
    return np.round((beats[of_onset] + chosen) * metre.beat_ticks).astype(int)


def _slots(phases: Array, of_onset: Array, parts: Array) -> Array:
    """The nearest point of each division. As many notes as a division has parts take one each."""
    nearest = np.round(phases[:, None] * parts).clip(0)
    firsts = np.searchsorted(of_onset, of_onset)
    is_full = (np.bincount(of_onset)[of_onset, None] == parts) & (nearest[firsts] == 0)
    return np.where(is_full, (np.arange(len(phases)) - firsts)[:, None], nearest) / parts
