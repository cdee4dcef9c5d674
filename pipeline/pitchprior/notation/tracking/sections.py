"""Split a performance at pauses that are too long to count through, and join the beats again."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from pitchprior.core.notes import Note
from pitchprior.notation.metre import Beats, Metre

_PAUSE_S, _PAUSE_BEATS = 10.0, 17  # the least silence; a rest of four bars is still counted


def sections_of(notes: Sequence[Note], bpm: float | None) -> list[Sequence[Note]]:
    """Split `notes`, which are sorted by onset, at each long pause."""
    longest_s = max(_PAUSE_S, _PAUSE_BEATS * 60 / bpm if bpm else 0)
    sounding = accumulate((note.end for note in notes), max)
    pairs = enumerate(zip(sounding, notes[1:]), 1)
    cuts = [index for index, (end, note) in pairs if note.start > end + longest_s]
    return [notes[first:stop] for first, stop in pairwise([0, *cuts, len(notes)])]


def joined(beats: Sequence[Beats], metre: Metre) -> Beats:
    """Join the sections' `beats`, adding only as many in each pause as the bar lines need."""
    times = [beats[0].times]
    for before, after in pairwise(beats):
        missing = (after.places[0] - before.places[-1] - 1) % metre.beats
        pause_s = after.times[0] - before.times[-1]
        period = min(60 / before.bpm, pause_s / (missing + 2))
        times += [before.times[-1] + period * np.arange(1, missing + 1), after.times]
    every = np.concatenate(times)
    return Beats(every, (np.arange(len(every)) + beats[0].places[0] - 1) % metre.beats + 1)
