"""Whether the music is one line, and else which hand plays each note."""

from itertools import pairwise

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.chords import ChordSequence

_SPLITS = np.arange(41, 81)  # the lowest pitch that the right hand takes
_MIDDLE_C = 60
_REACH, _EASY_REACH = 13, 9  # semitones: within a chord, and over the chords around it
_NEAR_S, _NEAR_CHORDS = 0.6, 2
_MOVE_COST = 0.12  # for each semitone by which the split moves


def is_one_line(chords: ChordSequence, ends: Array) -> bool:
    """Whether few notes start together, and they either end in turn or stay within two octaves.

    `ends` are the notes', in seconds. A room makes a line's notes overlap, but not spread.
    """
    two_on = np.append(chords.times, [np.inf] * 2)[chords.of_note + 2]
    low, high = np.percentile(chords.highest, (5, 95))
    leaps = np.abs(np.diff(chords.lowest, prepend=chords.lowest[0])) > 12
    in_turn = np.mean(ends > two_on) < 0.1 and leaps.mean() < 0.2
    is_single = np.mean(chords.lowest < chords.highest) < 0.12
    return bool(is_single and (high - low <= 24 or in_turn))


def in_left_hand(chords: ChordSequence, pitches: Array) -> Array:
    """For each note. Viterbi moves a split point over the keyboard, so that both hands reach."""
    struck = np.zeros((len(chords.times), 128), bool)
    struck[chords.of_note, pitches] = True
    around = struck.copy()
    for lag in range(1, _NEAR_CHORDS + 1):
        is_near = (chords.times[lag:] - chords.times[:-lag] < _NEAR_S)[:, None]
        around[lag:] |= struck[:-lag] & is_near
        around[:-lag] |= struck[lag:] & is_near
    costs = 2 * _stretch(struck, _REACH) + 0.25 * _stretch(around, _EASY_REACH)
    costs += 0.002 * (_SPLITS - _MIDDLE_C) ** 2
    # A hand keeps a scale, so the split avoids lying between two near keys that were just played.
    costs += 0.6 * sum(
        around[:, _SPLITS - below] & around[:, _SPLITS + above]
        for below, above in ((1, 0), (1, 1), (2, 0), (1, 2), (2, 1), (3, 0))
    )
    return pitches < _SPLITS[_cheapest_path(costs)][chords.of_note]


def _stretch(keys: Array, reach: int) -> Array:
    """The semitones by which both hands together exceed `reach`, [chords, splits]."""
    numbers = np.arange(128, dtype=np.int16)
    highest_below = np.maximum.accumulate(np.where(keys, numbers, -1), axis=1)
    lowest_above = np.minimum.accumulate(np.where(keys, numbers, 128)[:, ::-1], axis=1)[:, ::-1]
    left = highest_below[:, _SPLITS - 1] - lowest_above[:, :1]
    right = highest_below[:, -1:] - lowest_above[:, _SPLITS]
    return np.maximum(left - reach, 0) + np.maximum(right - reach, 0)


def _cheapest_path(costs: Array) -> Array:
    moves = _MOVE_COST * np.abs(_SPLITS[:, None] - _SPLITS)
    for earlier, later in pairwise(costs):
        later += (earlier + moves).min(axis=1)
    path = [costs[-1].argmin()]
    for totals in costs[-2::-1]:
        path.append((totals + moves[path[-1]]).argmin())
    return np.array(path[::-1])
