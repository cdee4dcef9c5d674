"""Which of an engine's notes the user wants."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from pitchprior.core.notes import Note

_TOGETHER_S = 0.06  # starts this near are one event
_GHOST = 0.5  # of the strength of a note that sounds all around it


def single_line(notes: Sequence[Note]) -> list[Note]:
    """No two notes overlap: the strongest starts win, and each ends the note before it."""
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


def selected(notes: Sequence[Note], monophonic: bool, min_duration: float) -> list[Note]:
    """The notes of at least `min_duration` seconds, and with `monophonic` one line of them.

    Short notes go first, so that they cut no other, and again if the line has shortened any.
    """
    long = [note for note in notes if note.end - note.start >= min_duration]
    return selected(single_line(long), False, min_duration) if monophonic else long
