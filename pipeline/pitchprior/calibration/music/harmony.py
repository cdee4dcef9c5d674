"""Scales, chords and playable note lists, from which every random score is built."""

from collections.abc import Sequence
from dataclasses import replace

from numpy.random import Generator

from pitchprior.core.notes import Note

_RELEASE_S = 0.035
_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11))


def random_key(random: Generator) -> list[int]:
    """Return the pitch classes of a random major or harmonic minor scale, from its tonic."""
    tonic = int(random.integers(12))
    return [(tonic + step) % 12 for step in _SCALES[random.integers(2)]]


def random_chord(random: Generator, key: list[int]) -> list[int]:
    """Return the pitch classes of a random triad or seventh chord in the scale `key`."""
    root = random.integers(7)
    return [key[(root + 2 * third) % 7] for third in range(random.choice([3, 3, 4]))]


def nearest(aim: float, classes: list[int], span: range) -> int:
    """Return the pitch in `span` nearest to `aim` that belongs to one of the pitch `classes`."""
    return min([p for p in span if p % 12 in classes] or span, key=lambda p: abs(p - aim))


def playable(notes: list[Note], duration: float) -> list[Note]:
    """End each note when its pitch starts again, and drop it if that is within 70 ms."""
    following: dict[int, Note] = {}
    kept = []
    for note in sorted(notes, key=lambda note: -note.start):
        after = following.get(note.pitch, Note(duration, duration, 0))
        if after.start - note.start > 0.07:
            following[note.pitch] = replace(note, end=min(note.end, after.start))
            kept.append(following[note.pitch])
    return kept[::-1]


def released(notes: Sequence[Note], duration: float) -> list[Note]:
    """Extend each note slightly into its release and the next note, as human labels do."""
    return playable([replace(note, end=note.end + _RELEASE_S) for note in notes], duration)
