import numpy as np
import pytest

from pitchprior import Note
from pitchprior.spectral.single_line import Melody, as_single_line

TIMES, DRY = np.arange(0, 3, 0.02), np.full(4, 5.0)
STRUCK = [Note(0, 1, 60, 70, 0.9), Note(2, 3, 64, 70, 0.9)]


def between_two_notes(pitches, level=1.0):
    """The keys of the line, when its curve has these `pitches` from 1 to 2 s."""
    curve = np.select([TIMES < 1, TIMES < 2], [60.0, pitches], 64.0)
    levels = np.where((TIMES >= 1) & (TIMES < 2), level, 1.0)
    return [note.pitch for note in as_single_line(STRUCK, Melody(TIMES, curve, levels), DRY)]


def test_a_steady_pitch_with_no_onset_is_a_note():
    assert between_two_notes(62.1) == [60, 62, 64]


@pytest.mark.parametrize(
    ("pitches", "level"),
    [(60, 1), (72, 1), (62, 0.05), (55 + 4 * TIMES, 1)],
    ids=["an echo", "its overtone", "a rest", "a slide"],
)
def test_what_else_lies_between_notes_is_none(pitches, level):
    assert between_two_notes(pitches, level) == [60, 64]
