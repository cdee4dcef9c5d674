"""Keys, chords and playable note lists, which every random score is built from."""

from collections.abc import Sequence
from dataclasses import replace

from numpy.random import Generator

from pitchprior.core.notes import Note

_RELEASE_S = 0.035
_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11))


def random_key(random: Generator) -> list[int]:
    """The pitch classes of a major or harmonic minor scale, from its tonic."""
    tonic = int(random.integers(12))
    return [(tonic + step) % 12 for step in _SCALES[random.integers(2)]]


def random_chord(random: Generator, key: list[int]) -> list[int]:
    """The pitch classes of a triad or a seventh chord in `key`."""
    root = random.integers(7)
    return [key[(root + 2 * third) % 7] for third in range(random.choice([3, 3, 4]))]


def nearest(aim: float, classes: list[int], span: range) -> int:
    """The pitch in `span` that is nearest to `aim`, of those in the pitch `classes`."""
    return min([p for p in span if p % 12 in classes] or span, key=lambda p: abs(p - aim))


def playable(notes: list[Note], duration: float) -> list[Note]:
    """A note ends when its pitch sounds again. Of two that start together, one is kept."""
    following: dict[int, Note] = {}
    kept = []
    for note in sorted(notes, key=lambda note: -note.start):
        after = following.get(note.pitch, Note(duration, duration, 0))
        if after.start - note.start > 0.07:
            following[note.pitch] = replace(note, end=min(note.end, after.start))
            kept.append(following[note.pitch])
    return kept[::-1]


def released(notes: Sequence[Note], duration: float) -> list[Note]:
    """As people label them: a note runs a little into its release, and into the next note."""
    return playable([replace(note, end=note.end + _RELEASE_S) for note in notes], duration)
