"""Long pauses, through which nobody counts."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from pitchprior.core.notes import Note
from pitchprior.notation.metre import Beats, Metre, tempo_of

_PAUSE_S, _PAUSE_BEATS = 10.0, 17  # of silence; a rest of four bars is still counted


def sections_of(notes: Sequence[Note], bpm: float | None) -> list[Sequence[Note]]:
    """`notes` are in order of their start."""
    longest_s = max(_PAUSE_S, _PAUSE_BEATS * 60 / bpm if bpm else 0)
    sounding = accumulate((note.end for note in notes), max)
    cuts = [
        i for i, (end, n) in enumerate(zip(sounding, notes[1:]), 1) if n.start > end + longest_s
    ]
    return [notes[first:stop] for first, stop in pairwise([0, *cuts, len(notes)])]


def joined(beats: Sequence[Beats], metre: Metre) -> Beats:
    """Each section's `beats`, and between two only those that complete a bar."""
    times = [beats[0].times]
    for before, after in pairwise(beats):
        missing = (after.places[0] - before.places[-1] - 1) % metre.beats
        period = min(
            60 / tempo_of(before.times), (after.times[0] - before.times[-1]) / (missing + 2)
        )
        times += [before.times[-1] + period * np.arange(1, missing + 1), after.times]
    every = np.concatenate(times)
    return Beats(every, (np.arange(len(every)) + beats[0].places[0] - 1) % metre.beats + 1)
