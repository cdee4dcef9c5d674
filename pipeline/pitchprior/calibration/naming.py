"""Checks the pitches that file names and labels give against those that sound.

An offset here is how many semitones higher the notes sound than they are named. It may come from
another way of counting octaves, from the instrument's tuning, or from a mistake.
"""

from collections.abc import Sequence
from pathlib import PurePath
from statistics import median_low
from typing import NamedTuple

import numpy as np

from pitchprior.calibration.single_notes import SingleNote
from pitchprior.core.console import warn
from pitchprior.io.names import guesses_in_stem

_TAKE_RANGE = 0.2  # sounds under this fraction of a file's loudest are not takes
_OCTAVE_SLACK = 1.2  # semitones
_SAME_KEY = 0.7  # semitones; a smaller difference between offsets is tuning, not transposition


class NamedNote(NamedTuple):
    """A single note, with the pitches that its file's name may mean."""

    file: str
    candidates: tuple[int, ...]
    note: SingleNote

    def pitch(self, offset: float) -> int | None:
        """Return the candidate that the note sounds `offset` semitones above, or None."""
        return next((each for each in self.candidates if self.note.may_be(each + offset)), None)


def named_notes(
    file: str, pitch: int | None, notes: Sequence[SingleNote], expected: float = 0.0
) -> list[NamedNote]:
    """Return a file's loud `notes` with their candidate pitches, or [] for a scale or no name.

    If `pitch` is None, a number in an unclear name such as piano_060.wav counts if the sound
    confirms it, at about the `expected` offset.
    """
    loud = [note for note in notes if note.peak > _TAKE_RANGE * max(n.peak for n in notes)]
    if len({round(note.sounding) % 12 for note in loud}) > 2:  # a scale, named after its first note
        return []
    path = PurePath(file)
    guesses = sorted(guesses_in_stem(path.stem)) if path.suffix else []
    nearby = [expected + octave + step for octave in (-12, 0, 12) for step in (-0.8, 0, 0.8)]
    confirmed = [g for g in guesses if any(n.may_be(g + offset) for n in loud for offset in nearby)]
    candidates = tuple(confirmed) if pitch is None else (pitch,)
    return [NamedNote(file, candidates, note) for note in loud if candidates]


def steady_offset(named: Sequence[NamedNote], expected: float = 0.0) -> float:
    """Return the offset on which most notes agree. Ties go to the one nearest to `expected`."""
    offsets = [each.note.sounding - pitch for each in named for pitch in each.candidates]
    offsets.sort(key=lambda offset: abs(offset - expected))
    common = max(offsets, key=lambda x: sum(abs(x - y) < 0.5 for y in offsets))
    return float(np.median([other for other in offsets if abs(common - other) < 0.5]))


def whole_octaves(offset: float, subject: str) -> int:
    """Return the whole octaves near `offset`, in semitones, with a warning. If none, return 0."""
    octaves = round(offset / 12)
    if not octaves or abs(offset - 12 * octaves) > _OCTAVE_SLACK:
        return 0
    warn(
        f"{subject} follow another octave convention: the notes sound {abs(octaves)} octave(s) "
        f"{'higher' if octaves > 0 else 'lower'}. The sounding octave is used, with C4 = 60."
    )
    return 12 * octaves


def transpositions(offsets: Sequence[float], is_stated: bool = False) -> tuple[list[int], float]:
    """Return the semitones by which to raise each input's labels, and the tuning that remains.

    An offset that all inputs share is the tuning, as of a baroque flute or a clarinet in B flat. If
    offsets differ, those nearest to 0 are right, unless even they are transposed. If the user gave
    a reference pitch (`is_stated`), a shared transposition is corrected and not taken as the
    tuning.
    """
    reference = min(offsets, key=abs)
    if is_stated and abs(reference) >= _SAME_KEY:
        reference -= round(reference)
    if all(abs(offset - reference) < _SAME_KEY for offset in offsets):
        return [0] * len(offsets), median_low(offsets)
    if abs(reference) > _OCTAVE_SLACK:
        reference -= round(reference)
    steps = [round(x - reference) if abs(x - reference) >= _SAME_KEY else 0 for x in offsets]
    return steps, median_low([offset - step for offset, step in zip(offsets, steps)])
