"""Decide whether the music is a monophonic line and, if it is not, which hand plays each note."""

from collections.abc import Sequence

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.network import sigmoid
from pitchprior.core.notes import Note
from pitchprior.notation.chords import ChordSequence, local_mean
from pitchprior.notation.networks import probabilities
from pitchprior.notation.voices import TOGETHER_S, voice_links

ROUNDS = 2
_AROUND = np.r_[-14:0, 1:15]  # the neighbours' indices, relative to the note


def is_one_line(chords: ChordSequence, ends: Array) -> bool:
    """Return whether the music is a monophonic line. `ends` are the note offsets in seconds.

    Few notes may start together. The notes must also end in turn or stay within two octaves, since
    reverberation makes the notes of a line overlap but does not widen its range.
    """
    two_on = np.append(chords.times, [np.inf] * 2)[chords.of_note + 2]
    low, high = np.percentile(chords.highest, (5, 95))
    leaps = np.abs(np.diff(chords.lowest, prepend=chords.lowest[0])) > 12
    in_turn = np.mean(ends > two_on) < 0.1 and leaps.mean() < 0.2
    is_single = np.mean(chords.lowest < chords.highest) < 0.12
    return bool(is_single and (high - low <= 24 or in_turn))


def in_left_hand(notes: Sequence[Note]) -> Array:
    """Return whether the left hand plays each of `notes`, which are sorted by onset.

    A network judges each note by its voice and its neighbours. Each round also reads the previous
    round's probabilities, so that a voice or a repeated chord stays in one hand.
    """
    inputs = HandInputs(notes)
    left = inputs.first_guess
    for _ in range(ROUNDS):
        left = probabilities("hands", inputs.given(left))
    return left > 0.5


class HandInputs:
    """The "hands" network's features. `first_guess` is a left-hand probability from pitch alone."""

    def __init__(self, notes: Sequence[Note]) -> None:
        starts, ends, pitches = np.array([(n.start, n.end, n.pitch) for n in notes]).T
        own = np.arange(len(notes))[:, None]
        self._near = near = (own + _AROUND).clip(0, len(notes) - 1)
        self._steps = steps = (pitches[near] - pitches[own]).astype(np.float32) / 4
        # Each window selects neighbours: in the same chord, overlapping, or close in time.
        wait = starts[near] - starts[own]
        overlap = np.where(wait < 0, ends[near] - starts[own], ends[own] - starts[near])
        windows = [abs(wait) < TOGETHER_S, overlap > 0.1, abs(wait) < 3]
        windows += [(sign * wait > 0) & (sign * wait < 0.7) for sign in (-1, 1)]
        self._windows = (np.array(windows) & (near != own)).astype(np.float32)
        before, after = voice_links(starts, ends, pitches)
        self._voice = np.array([before[before], before, after, after[after]])
        passage, piece = (local_mean(pitches[own], reach)[:, 0] for reach in (10, 100))
        fixed = [(pitches - each) / 4 for each in (60, passage, piece, *pitches[self._voice])]
        fixed += [np.log(abs(starts[each] - starts) + 0.05) for each in (before, after)]
        for side in (*self._windows * steps, *self._windows * -steps):  # neighbours above, below
            nearest = np.where(side > 0, side, 6).min(axis=1)
            fixed += [np.log1p((side > 0).sum(axis=1)), side.max(axis=1), nearest]
        self._fixed, self.first_guess = np.column_stack(fixed), sigmoid((piece - 2 - pitches) / 3)

    def given(self, left: Array) -> Array:
        """Return the features [notes, inputs], given each note's left-hand probability `left`."""
        near, guesses = left.astype(np.float32)[self._near], [*4 * left[self._voice]]
        measures = np.array([self._steps**0, self._steps, np.exp(-2 * abs(self._steps))])
        # For each hand and window: the number of notes, their mean interval, and the close ones.
        for hand in (near, 1 - near):
            mass, steps, close = np.einsum("wnk,mnk->mwn", self._windows, hand * measures)
            guesses += [*np.log1p(mass), *steps / (mass + 0.2), *np.log1p(3 * close)]
        return np.column_stack([self._fixed, *guesses]).clip(-8, 8).astype(np.float32)
