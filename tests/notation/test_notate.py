"""From notes to the three files."""

from fractions import Fraction
from xml.etree import ElementTree

import mido
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pitchprior import Note, PitchpriorError, PitchpriorWarning, notate, read_notes
from scores import BARS, performed, random_score, read_score, schema, share_in_place

pytestmark = pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")

any_notes = st.lists(
    st.builds(
        lambda start, length, pitch: Note(start / 100, (start + length) / 100, pitch),
        *(st.integers(0, 1200), st.integers(0, 400), st.integers(21, 108)),
    ),
    min_size=1,
    max_size=60,
)
any_metre = st.sampled_from([None, "1/4", "2/2", "3/8", "4/4", "5/4", "7/8", "6/4", "9/8", "6/16"])


@pytest.mark.slow
@pytest.mark.parametrize("metre", BARS)
def test_seeded_scores_come_back_in_place(metre):
    shares = []
    for seed in range(8):
        bpm = np.random.default_rng(seed).uniform(*((50, 90) if metre == "6/8" else (65, 135)))
        rows = random_score(seed, metre, upbeat=seed % 2)
        notation = notate(performed(rows, bpm, 0.02, 0.1, seed), bpm=round(bpm), metre=metre)
        shares.append(share_in_place(rows, read_score(notation.musicxml()), metre))
    assert np.mean(shares) >= 0.95


@pytest.mark.slow
@given(any_notes, st.sampled_from([None, 25, 100, 380]), any_metre)
@settings(max_examples=60)
def test_any_notes_give_a_valid_score_whose_bars_add_up(notes, bpm, metre):
    text = notate(notes, bpm=bpm, metre=metre).musicxml()
    schema().validate(text)
    written = read_score(text)
    assert {note.pitch for note in written} == {note.pitch for note in notes}
    assert len(written) <= len(notes)


@pytest.mark.parametrize("metre", ["3/4", "6/8"])
@pytest.mark.parametrize("first_s", [0, 0.1, 0.7, 9])
def test_the_midi_file_keeps_the_seconds_and_has_the_beats_on_its_grid(tmp_path, metre, first_s):
    played = performed(random_score(0, metre, 8, upbeat=True), 80, 0.01, 0.1, legato=0.8)
    shift = first_s - played[0].start
    notes = [Note(max(n.start + shift, 0), n.end + shift, n.pitch, n.velocity) for n in played]
    notate(notes, bpm=80, metre=metre, key="Eb").save(tmp_path, "a")
    stored = read_notes(tmp_path / "a.score.mid")
    rows = [sorted((n.pitch, n.start, n.end, n.velocity) for n in each) for each in (stored, notes)]
    np.testing.assert_allclose(*rows, atol=1e-3)

    file = mido.MidiFile(tmp_path / "a.score.mid")
    (track,) = file.tracks
    ticks, seconds = (np.cumsum([m.time for m in each]) for each in (track, file))
    bar_line, signature = [(t, m) for t, m in zip(ticks, track) if m.type == "time_signature"][-1]
    assert f"{signature.numerator}/{signature.denominator}" == metre
    assert [m.key for m in track if m.type == "key_signature"] == ["Eb"]
    times, places = np.loadtxt(tmp_path / "a.beats.txt", delimiter="\t").T
    in_bar, quarters = BARS[metre]
    beats = (np.interp(times, seconds, ticks) - bar_line) / file.ticks_per_beat / float(quarters)
    np.testing.assert_allclose(beats, beats.round(), atol=0.03)
    assert (beats.round() % in_bar + 1 == places).all()


def test_one_note_is_a_bar_and_a_warning():
    with pytest.warns(
        PitchpriorWarning, match="too few notes to find the beat. Give --bpm and --metre"
    ):
        notation = notate([Note(1, 2.2, 69)])
    assert [note[:4] for note in read_score(notation.musicxml())] == [(1, 0, 69, Fraction(2))]


@pytest.mark.parametrize(
    ("notes", "hints", "message"),
    [
        ([], {}, "it has no notes"),
        ([Note(-1, 1, 60)], {}, "Give times from 0"),
        ([Note(0, float("nan"), 60)], {}, "cannot be written"),
        ([Note(0, 1, 128)], {}, "pitches from 0 to 127"),
        ([Note(0, 1, 60)], {"bpm": float("nan")}, "the tempo is nan"),
        ([Note(0, 1, 60)], {"metre": "3/5"}, "the metre is '3/5'"),
        ([Note(0, 1, 60)], {"key": "H"}, "the key is 'H'"),
    ],
)
def test_what_cannot_be_written_is_refused(notes, hints, message):
    with pytest.raises(PitchpriorError, match=message):
        notate(notes, **hints)


def test_a_title_stays_text():
    text = notate([Note(0, 1, 60)]).musicxml("</work-title>&amp; {x}\x07 caf\udce9 音")
    schema().validate(text)
    title = ElementTree.fromstring(text).findtext("work/work-title")
    assert title == "</work-title>&amp; {x}  caf\\udce9 音"


def test_an_exact_performance_comes_back_as_its_score():
    rows = random_score(3, "3/4", upbeat=True)
    written = read_score(notate(performed(rows, 90), bpm=90, metre="3/4").musicxml())
    assert [(3 * (n.bar - 1) + n.place, n.length, n.pitch) for n in written] == sorted(
        rows, key=lambda row: (row[0], row[2])
    )


def test_the_schema_refuses_a_wrong_document():
    assert not schema().is_valid(notate([Note(0, 1, 60)]).musicxml().replace("<type>", "<type>x"))
