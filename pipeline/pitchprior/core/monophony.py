"""Reducing overlapping notes to a monophonic line."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from pitchprior.core.notes import Note

_TOGETHER_S = 0.06  # onsets closer than this count as simultaneous
_GHOST = 0.5  # a note within a longer one is dropped below this fraction of its strength


def one_at_a_time(notes: Sequence[Note]) -> list[Note]:
    """Return a monophonic line: stronger notes win, and each onset ends the previous note."""
    line: list[Note] = []
    for note in sorted(notes, key=_strength, reverse=True):
        index = bisect(line, note.start, key=lambda each: each.start)
        before, after = line[max(index - 1, 0) : index], line[index : index + 1]
        rivalled = any(abs(each.start - note.start) < _TOGETHER_S for each in before + after)
        ghost = any(
            each.end > note.end - _TOGETHER_S and _strength(note) < _GHOST * _strength(each)
            for each in before
        )
        if not rivalled and not ghost:
            line.insert(index, note)
    cut = [replace(note, end=min(note.end, after.start)) for note, after in pairwise(line)]
    return cut + line[-1:]


def _strength(note: Note) -> float:
    return (note.velocity or 1) * (note.confidence or 1)
