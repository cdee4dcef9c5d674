"""Rhythms, staves, voices and spelling, given the beats."""

from dataclasses import replace
from fractions import Fraction as F
from xml.etree import ElementTree

import numpy as np
import pytest

from pitchprior import Note
from pitchprior.notation.keys import Key
from pitchprior.notation.metre import Metre
from pitchprior.notation.musicxml import musicxml_of
from pitchprior.notation.parts import Player, ScorePart
from pitchprior.notation.rhythm import Divisions
from pitchprior.notation.staves import sheet_of
from pitchprior.notation.timeline import Timeline
from scores import read_score


def written(rows, metre="4/4", key="C", **divisions):
    """Return the MusicXML of `rows`, which are (start, length, pitch) in beats of 0.6 s."""
    metre, counts = Metre.parse(metre), np.arange(40)
    notes = sorted(
        Note(0.6 * start, 0.6 * (start + length), pitch) for start, length, pitch in rows
    )
    notes = [replace(n, start=n.start + 0.004, end=n.end + 0.004) for n in notes]  # as if played
    timeline = Timeline(0.6 * counts, 1, [metre], {0: Key.parse(key)})
    return musicxml_of(
        sheet_of([ScorePart(Player(), [notes])], timeline, Divisions(**divisions)), ""
    )


def symbols(text):
    """Summarise a score's note values, as in "quarter. r-eighth 3-eighth~ | whole"."""

    def symbol(note):
        rest, tuplet = "r-" * (note.find("rest") is not None), note.findtext(".//actual-notes")
        tie = "~" * (note.find("tie[@type='start']") is not None)
        value = note.findtext("type", "bar") + "." * len(note.findall("dot"))
        return f"{rest}{f'{tuplet}-' if tuplet else ''}{value}{tie}"

    measures = ElementTree.fromstring(text).iter("measure")
    return " | ".join(" ".join(map(symbol, measure.iter("note"))) for measure in measures)


def line(starts, end, held=0.9):
    return [
        (a, held * (b - a), 67 + i % 2 * 2)
        for i, (a, b) in enumerate(zip(starts, [*starts[1:], end]))
    ]


@pytest.mark.parametrize(
    ("metre", "rows", "expected"),
    [
        ("4/4", line([0, 1.5, 2, 2.75, 3], 4), "quarter. eighth eighth. 16th quarter"),
        ("4/4", line([0, 0.5, 1.5, 2.5], 4), "eighth quarter eighth~ eighth quarter."),
        ("2/4", line([0, 1 / 3, 2 / 3, 1], 2), "3-eighth 3-eighth 3-eighth quarter"),
        ("3/4", line([0, 2, 4], 6), "half quarter~ | quarter half"),
        ("6/8", line([0, 2 / 3, 1], 2), "quarter eighth quarter."),
        ("4/4", line([0, 1, 2, 3], 4, held=0.3), "quarter quarter quarter quarter"),
        (
            "4/4",
            [(0, 1, 67), (8.5, 0.5, 69)],
            "quarter r-quarter r-half | r-bar | r-eighth eighth r-quarter r-half",
        ),
        ("3/4", line([2.5, 3], 6), "eighth | half."),
        ("4/4", line([0.03, 0.96, 1.54, 1.98], 4), "quarter eighth eighth half"),
        ("2/4", line([0, 0.36, 0.59, 0.8, 1], 2), "16th 16th 16th 16th quarter"),
    ],
    ids=[
        "dots",
        "syncopes",
        "triplet",
        "tie",
        "compound",
        "staccato",
        "rests",
        "upbeat",
        "jitter",
        "rubato",
    ],
)
def test_rhythms_are_written_as_a_copyist_would(metre, rows, expected):
    assert symbols(written(rows, metre)) == expected


def test_the_pedal_makes_no_ties():
    broken = [(i / 2, 8 - i / 2, pitch) for i, pitch in enumerate([36, 43, 52, 55, 64, 67, 72, 76])]
    text = written([*broken, (8, 12, 36), (8, 12, 72)])
    assert "<tie " not in text and max(note.length for note in read_score(text)) == 4


def test_a_room_leaves_a_line_on_one_staff():
    notes = read_score(written([(i / 2, 2, 72 + i % 5) for i in range(16)]))
    assert {(note.staff, note.length) for note in notes} == {(1, F(1, 2))}


def test_a_long_note_of_a_line_keeps_its_ties():
    assert symbols(written(line([0, 4], 16, held=1))) == "whole | whole~ | whole~ | whole"


def test_a_note_that_a_finger_holds_has_its_own_voice():
    moving = [(i, 0.9, pitch) for i, pitch in enumerate([64, 65, 67, 65])]
    notes = read_score(written([(0, 3.9, 72), *moving, (0, 3.9, 36)]))
    assert [(note.staff, note.length) for note in notes if note.pitch == 72] == [(1, 4)]


def test_hands_part_where_they_reach_and_not_at_middle_c():
    left = [(i / 2, 0.5, pitch) for i, pitch in enumerate([55, 62, 59, 62] * 4)]
    right = [(i, 1, pitch) for i, pitch in enumerate([79, 78, 76, 74] * 2)]
    assert all(note.staff == 1 + (note.pitch < 70) for note in read_score(written(left + right)))


@pytest.mark.parametrize(
    ("lowest", "clef"), [(62, ("G", None)), (50, ("G", "-1")), (38, ("F", None))]
)
def test_a_line_gets_the_clef_of_its_range(lowest, clef):
    root = ElementTree.fromstring(written([(i, 1, lowest + 2 * i) for i in range(8)]))
    (found,) = root.iter("clef")
    assert (found.findtext("sign"), found.findtext("clef-octave-change")) == clef


def test_an_accidental_holds_until_the_bar_line():
    text = written([(i, 1, pitch) for i, pitch in enumerate([66, 65, 65, 66, 65, 77])], key="G")
    shown = [note.findtext("accidental") for note in ElementTree.fromstring(text).iter("note")]
    assert shown[:6] == [None, "natural", None, "sharp", "natural", "natural"]


def test_beams_group_a_beat():
    root = ElementTree.fromstring(written(line([0, 0.75, 1, 1.5], 2), "2/4"))
    beams = [[beam.text for beam in note.iter("beam")] for note in root.iter("note")]
    assert beams == [["begin"], ["end", "backward hook"], ["begin"], ["end"]]


def repeated_chords_under_a_tune(fades=1.0):
    """As in a prelude: the chords lie around middle C, and the tune has long notes."""
    chords = [(55, 59, 64), (54, 57, 64), (54, 57, 63), (53, 57, 62)]
    left = [(4 * n + i / 2, 0.45, p) for n, c in enumerate(chords) for i in range(8) for p in c]
    tune = [(4 * n + a, fades * b, p) for n in range(4) for a, b, p in ((0, 3, 71), (3, 1, 72))]
    return [*left, *tune, (16, 4, 71), (16, 4, 52)]


def test_a_repeated_chord_stays_in_one_hand():
    notes = read_score(written(repeated_chords_under_a_tune()))
    assert all(note.staff == 1 + (note.pitch < 70) for note in notes)


def test_a_tunes_note_that_fades_lasts_until_the_next():
    notes = read_score(written(repeated_chords_under_a_tune(fades=0.65)))
    assert [note.length for note in notes if note.pitch > 70][:8] == [3, 1] * 4


def test_two_voices_of_one_hand_keep_their_lengths_through_suspensions():
    upper = [(2 * n, 1.95, pitch) for n, pitch in enumerate([79, 77, 76, 74])]
    lower = [(2 * n + 1, 1.95, pitch) for n, pitch in enumerate([71, 69, 67])]
    bass = [(n, 0.9, 48 - n % 3) for n in range(8)]
    text = written([*upper, *lower, *bass])
    assert [note.length for note in read_score(text) if note.staff == 1].count(2) >= 6
    stems = {
        (note.findtext("voice"), note.findtext("stem"), note.findtext("pitch/octave"))
        for note in ElementTree.fromstring(text).iter("note")
        if note.findtext("staff") == "1" and note.find("pitch") is not None
    }
    assert stems == {("1", "up", "5"), ("2", "down", "4")}


def test_a_repeated_pitch_keeps_its_spelling_within_a_bar():
    notes = read_score(
        written([(i / 2, 0.45, p) for i, p in enumerate([68] * 3 + [69, 68, 68, 67])])
    )
    assert len({note.name for note in notes if note.pitch == 68}) == 1
