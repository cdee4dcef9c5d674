"""The label reader."""

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior import Note, PitchpriorError, read_notes
from pitchprior.core.notes import pitch_name, pitch_to_hz
from pitchprior.io import limits

EXPECTED = [(0.5, 1.25, 60), (1.5, 2.0, 61)]
TABLES = {
    "MAPS": "OnsetTime\tOffsetTime\tMidiPitch\n0.5\t1.25\t60\n1.5\t2.0\t61\n",
    "MAPS, converted": "# onset,offset,note,velocity\n0.5\t1.25\t60.0\t80.0\n1.5\t2\t61.0\t9.0\n",
    "Basic Pitch": "start_time_s,end_time_s,pitch_midi,velocity,pitch_bend\n"
    "1.5,2.0,61,70,1,1,0\n0.5,1.25,60,80,1\n",
    "mir_eval": "# comment\n0.5  1.25  261.63\n1.5 2.0 277.18\n",
    "Audacity": "0.5\t1.25\tC4\n\\\t100.0\t400.0\n1.5\t2.0\tDb4\n",
    "Sonic Visualiser": "0.5,261.626,0.75,0.8,\n1.5,277.183,0.5,0.8,\n",
    "Sonic Visualiser, header": "TIME,VALUE,DURATION,LEVEL,LABEL\n0.5,60,0.75,0.8,\n1.5,61,.5,1,\n",
    "spreadsheet": 'Notes;;\r\n;;\r\nNOTE;Start;End (s)\r\n"C4";0,5;1,25\r\n\r\nc♯4;1,5;2\r\n',
    "milliseconds": "onset_ms,duration_ms,frequency\n500,750,262\n1500,500,277\n",
}


def triples(notes):
    return [(round(note.start, 3), round(note.end, 3), note.pitch) for note in notes]


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", **options):
        (tmp_path / "labels.csv").write_bytes(text.encode(encoding))
        return triples(read_notes(tmp_path / "labels.csv", **options))

    return run


@pytest.mark.parametrize("writer", TABLES)
def test_tables_as_other_programs_write_them(read, writer):
    assert read(TABLES[writer]) == EXPECTED


@given(
    notes=st.lists(
        st.tuples(st.integers(0, 9999), st.integers(1, 999), st.integers(21, 108)), max_size=6
    ),
    separator=st.sampled_from(",;\t"),
    decimal=st.sampled_from(".,"),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    order=st.permutations(range(3)),
    pitch=st.sampled_from([("pitch_midi", str), ("note", pitch_name), ("Hz", pitch_to_hz)]),
    case=st.sampled_from([str.upper, str.lower, str.title]),
    title=st.sampled_from(["", "Étude no. 3"]),
)
def test_any_dialect(read, notes, separator, decimal, newline, encoding, order, pitch, case, title):
    notes = sorted((start / 100, (start + length) / 100, p) for start, length, p in notes)
    rows = [[case(name) for name in ("onset", "offset", pitch[0])]]
    rows += [[str(x).replace(".", decimal) for x in (a, b, pitch[1](p))] for a, b, p in notes]
    quote = '"' if separator == decimal else ""
    lines = [separator.join(quote + row[i] + quote for i in order) for row in rows]
    assert sorted(read(newline.join([title, *lines, ""]), encoding)) == notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("start,end,pitch\n0,1,60\n1,1,62\n", "row 3: the note ends"),
        ("start,end,pitch\n-1,1,60\n", "row 2: the start"),
        ("start,end,pitch\n#DIV/0!,1,60\n", "row 2: the start"),
        ("n/a,1,60\n1,2,62\n2,3,64\n", "row 1: the start"),
        ("start,end,pitch\n0,nan,60\n", "row 2: the end"),
        ("start,end,pitch\n0,1,H4\n", "row 2: the pitch"),
        ("start,end,pitch\n0,5,1,25,60\n", "more cells than the header"),
        ("start_beat,end_beat,pitch\n0,1,60\n", "not in seconds"),
        ("0,1,82.4\n1,2,110.0\n", "--pitch-unit"),
        ("start_s,end_s,pitch\n0,99999999,60\n", "over the limit"),
        ("some words\n", "no columns"),
        ("", "empty"),
    ],
)
def test_ambiguous_and_broken_tables_are_refused(read, text, cause):
    with pytest.raises(PitchpriorError, match=rf"labels\.csv: .*{cause}"):
        read(text)


def test_clock_times_count_hours_and_minutes(tmp_path):
    (tmp_path / "a.csv").write_text("start,end,pitch\n2:03.5,1:02:03.25,C4\n")
    assert read_notes(tmp_path / "a.csv") == [Note(123.5, 3723.25, 60)]


def test_the_pitch_unit_settles_an_ambiguity(read):
    assert read("0,1,82.4\n", pitch_unit="hz") == [(0, 1, 40)]
    assert read("0,1,82.4\n", pitch_unit="midi") == [(0, 1, 82)]


def test_too_many_rows_are_refused(read):
    with pytest.raises(PitchpriorError, match="over the limit"):
        read("0,1,60\n" * (limits.MAX_LABEL_ROWS + 2))


@given(st.one_of(st.binary(max_size=60), st.text('0123456789.,;\t\n "-eC#').map(str.encode)))
def test_any_bytes_are_read_or_refused(tmp_path, content):
    for prefix in (b"", b"start,end,pitch\n", b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x08"):
        (tmp_path / "any.txt").write_bytes(prefix + content)
        try:
            assert all(0 <= note.start < note.end for note in read_notes(tmp_path / "any.txt"))
        except PitchpriorError as error:
            assert "any.txt" in str(error)


@pytest.mark.parametrize("merged", [False, True], ids=["type 1", "type 0"])
def test_midi_with_tempo_changes_drums_and_pedal(tmp_path, merged):
    def note(pitch, wait, channel=0):
        return [
            mido.Message("note_on", note=pitch, time=wait, channel=channel),
            mido.Message("note_on", note=pitch, time=100, velocity=0, channel=channel),
        ]

    tracks = [
        [mido.MetaMessage("set_tempo", tempo=1_000_000, time=100)],
        note(60, 0) + note(62, 100),
        note(36, 0, channel=9),
        [
            mido.Message("control_change", control=64, value=v, time=t)
            for v, t in ((127, 50), (0, 100))
        ],
    ]
    tracks = [mido.merge_tracks(tracks)] if merged else [mido.MidiTrack(t) for t in tracks]
    mido.MidiFile(type=int(not merged), ticks_per_beat=100, tracks=tracks).save(tmp_path / "a.mid")
    assert triples(read_notes(tmp_path / "a.mid")) == [(0, 1, 60), (1.5, 2.5, 62)]
    assert triples(read_notes(tmp_path / "a.mid", pedal=False)) == [(0, 0.5, 60), (1.5, 2.5, 62)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("rows", [2, 60])
def test_a_sharp_sign_in_every_row_does_not_hide_the_encoding(read, encoding, rows):
    text = "".join(f"{row}.5\t{row + 1}\tC♯4\n" for row in range(rows))
    assert read(text, encoding) == [(row + 0.5, row + 1, 61) for row in range(rows)]
