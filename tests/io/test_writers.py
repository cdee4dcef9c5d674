import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior import Note, read_notes
from pitchprior.io.midi_writer import write_midi
from pitchprior.io.writers import write_csv, write_notes


def triples(notes):
    return [(round(note.start, 3), round(note.end, 3), note.pitch) for note in notes]


@given(
    st.dictionaries(
        st.integers(1, 127), st.tuples(st.floats(0, 4000), st.floats(0.01, 9), st.integers(1, 127))
    ),
    st.sampled_from([75, 120, 200.5]),
)
def test_midi_and_csv_round_trip_at_any_tempo(tmp_path, spans, bpm):
    notes = [Note(start, start + length, p, v) for p, (start, length, v) in sorted(spans.items())]
    write_midi(tmp_path / "a.mid", notes, bpm=bpm)
    write_notes(tmp_path / "a.csv", notes, transcribed=True)
    for name in ("a.mid", "a.csv"):
        found = sorted(read_notes(tmp_path / name), key=lambda note: note.pitch)
        assert [(n.pitch, n.velocity) for n in found] == [(n.pitch, n.velocity) for n in notes]
        times = [[t for n in each for t in (n.start, n.end)] for each in (found, notes)]
        assert times[0] == pytest.approx(times[1], abs=1e-3)


def test_midi_of_tiny_and_overlapping_notes(tmp_path):
    write_midi(tmp_path / "a.mid", [Note(0, 2, 60), Note(1, 3, 60), Note(4, 4.0001, 62)])
    assert triples(read_notes(tmp_path / "a.mid")) == [(0, 1, 60), (1, 3, 60), (4, 4.001, 62)]


def test_text_in_a_csv_is_not_a_formula(tmp_path):
    write_csv(tmp_path / "a.csv", [["=1+1", "@x", "-5", "a,b"]])
    assert (tmp_path / "a.csv").read_text() == "'=1+1,'@x,-5,\"a,b\"\n"
