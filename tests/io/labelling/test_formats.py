"""The field's tables, JAMS and frames: reading, scoring and writing them."""

import json
from itertools import product

import mir_eval
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior import Note, PitchpriorError, PitchpriorWarning, calibrate, read_notes, score
from pitchprior.core.notes import pitch_to_hz
from pitchprior.io.exports import EXPORTS
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.labels import read_labels
from pitchprior.io.writers import write_notes
from support import mirrored, play

TRUTH = [Note(0.5, 1.25, 60), Note(1.5, 2.0, 61)]
FRAMES = pytest.mark.filterwarnings("ignore:.*holds frames")
TABLES = {
    "pitch class": "start,end,pitch_class,midi\n0.5,1.25,0,60\n1.5,2,1,61",
    "row number": "note,start,end,name\n1,0.5,1.25,C4\n2,1.5,2,C#4",
    "tuning offset": "onset,tuning_offset,duration,pitch\n0.5,3,0.75,60\n1.5,9,0.5,61",
    "unknown words": "estimated onset,estimated offset,predicted pitch\n0.5,1.25,60\n1.5,2,61",
    "minutes": "start (min),duration (s),pitch\n0.00833333,0.75,60\n0.025,0.5,61",
    "clock": "start (m:s.ms),end (m:s.ms),pitch\n0:0.5,0:01.250,60\n0:1.5,0:2,61",
    "thousands": 'start_ms,end_ms,pitch\n500,"1,250",60\n"1,500","2,000",61',
    "thousands by points": "start_ms;end_ms;pitch\n500;1.250;60\n1.500;2.000;61",
    "decimal commas in ms": "start_ms;end_ms;pitch\n500,000;1250,000;60\n1500,000;2000,000;61",
    "rests": "start,end,pitch\n0,0.5,0\n0.5,1.25,60\n1.25,1.5,N\n1.5,2,61",
    "rests in hertz": "0 0.5 0\n0.5 1.25 261.6\n1.25 1.5 N\n1.5 2 277.2",
    "doubled tabs": "onset\t\toffset\tpitch\n0.5\t1.25\t\t60\n1.5\t\t2\t\t61",
    "an empty cell": "onset\tvelocity\toffset\tpitch\n0.5\t\t1.25\t60\n1.5\t80\t2\t61",
    "MusicNet": "start_time,end_time,instrument,note,start_beat,end_beat,note_value\n"
    "22050,55125,1,60,0,1,Quarter\n66150,88200,1,61,2,0.5,Dotted Eighth",
}


@pytest.fixture
def file(tmp_path):
    def write(text, name="labels.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


def triples(notes):
    return [(round(note.start, 3), round(note.end, 3), note.pitch) for note in notes]


def frame_rows(step, silent):
    for time in np.arange(0, 2.5, step):
        sounding = [f"{pitch_to_hz(n.pitch):.2f}" for n in TRUTH if n.start <= time < n.end]
        if sounding or silent is not None:
            yield [f"{time:.4f}", *(sounding or silent)]


def jams_text(*annotations):
    keys = ("namespace", "data", "annotation_metadata")
    return json.dumps({"annotations": [dict(zip(keys, each)) for each in annotations]})


def observed(notes, value=lambda pitch: pitch):
    return [{"time": n.start, "duration": n.end - n.start, "value": value(n.pitch)} for n in notes]


SAMPLES = [
    *TABLES.values(),
    jams_text(("note_midi", observed(TRUTH))),
    "0\n.01 220\n.02 220 330\n.03",
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TABLES)
def test_an_ordinary_table_reads_as_a_clean_one(file, name):
    assert triples(read_notes(file(TABLES[name]))) == triples(TRUTH)


def test_columns_with_no_header(file):
    assert triples(read_notes(file("2,0.75,60\n3,0.5,61"))) == [(2, 2.75, 60), (3, 3.5, 61)]
    assert read_notes(file("x,60,0.5,0.75"), columns="-,pitch,start,duration") == TRUTH[:1]
    assert read_notes(file("0,60,14")) == [Note(0, 14, 60)]
    with pytest.raises(PitchpriorError, match=r"row 3: .*--columns"):
        read_notes(file("0,0.5,70\n0.5,1,56\n1.5,0.5,60"))
    with pytest.raises(PitchpriorError, match=r"may be start,end,pitch or .*--columns"):
        read_notes(file("20,40,25"))


def test_audacitys_remarks_are_named_and_left_out(file):
    text = "0\t0\tVerse 1\n0.5\t1.25\tC4\n1\t3\tbreath, then go on\n1.5\t2\tC#4\n"
    with pytest.warns(PitchpriorWarning, match=r"2 labels are not pitches.*Verse 1"):
        assert read_notes(file(text)) == TRUTH


@pytest.mark.parametrize(
    ("text", "named", "unit"),
    [
        ("onset,offset,pitch\n500,1250,60\n1500,2000,61", "milliseconds", "ms"),
        ("500 1250 60\n1500 2000 61", "milliseconds", "milliseconds"),
        ("start,end,note\n22050,55125,60\n66150,88200,61", "samples", "samples@44100"),
        ("FRAME,VALUE,DURATION\n8000,261.6,12000\n24000,277.2,8000", "samples", "16000"),
    ],
)
def test_another_unit_is_named_and_the_option_settles_it(cli, file, text, named, unit):
    pair = file(text), file("0.5,1.25,60\n1.5,2,61", "seconds.csv")
    message = cli("score", *pair, status=1)
    assert named in message and "--time-unit" in message
    assert "--estimate-time-unit s" in cli("score", *pair, "--time-unit", unit, status=1)
    scores = json.loads(
        cli("score", *pair, "--time-unit", unit, "--estimate-time-unit=s", "--json")
    )
    assert scores["note_offset_f_measure"] == 100
    with pytest.raises(PitchpriorError, match=named):
        read_notes(pair[0])


def test_times_must_fit_the_recording(file, tmp_path):
    labels = file("50,75,60\n120,150,60\n210,235,64")
    with pytest.raises(PitchpriorError, match=r"milliseconds.*its recording ends"):
        calibrate((play(tmp_path / "a.wav", [Note(0, 0.2, 60)]), labels))


def test_pitch_is_not_rounded_before_scoring(file):
    def note_f(first, second):
        files = (file(f"0 1 {hz}", f"{hz}.txt") for hz in (first, second))
        return score(*files)["note_f_measure"]

    assert (note_f(452.0, 454.0), note_f(452.0, 428.0)) == (100, 0)


@pytest.mark.slow
@FRAMES
@given(
    step=st.sampled_from([0.01, 256 / 44_100]),
    silent=st.sampled_from([[], ["0"], ["-261.6"], None]),
    dialect=st.sampled_from([("\t", "."), (" ", "."), (",", "."), (";", ","), ("\t", ",")]),
    header=st.booleans(),
    confidence=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_frames_in_any_dialect(file, step, silent, dialect, header, confidence, encoding):
    rows = [row + ["0.9"] * (confidence and len(row) > 1) for row in frame_rows(step, silent)]
    rows = [["time", "frequency", "confidence"][: 2 + confidence]] * header + rows
    text = "\r\n".join(dialect[0].join(row).replace(".", dialect[1]) for row in rows)
    path = file(text, encoding=encoding)
    for scores in (score(path, TRUTH), score(TRUTH, path)):
        assert scores["frame_f_measure"] > 98 and "note_f_measure" not in scores


def chord_rows(step, voices, held, start=0):
    """40 frames, whose chord changes after every `held`."""
    chords = [[45 + 5 * (i // held % 4) + 4 * v for v in range(voices)] for i in range(40)]
    rows = [[start + i * step, *map(pitch_to_hz, chord)] for i, chord in enumerate(chords)]
    return "\n".join(" ".join(f"{cell:.3f}" for cell in row) for row in rows), chords


def pitches_by_frame(path, **options):
    frames = read_labels(path, LabelOptions(**options)).content
    chords = ([round(pitch) for pitch in frames.chords[index]] for index in frames.indices)
    return list(filter(None, chords))


@pytest.mark.parametrize("step", [0.01, 0.05, 0.064, 0.1, 0.25, 0.5])
def test_frames_of_any_step_and_number_of_voices(file, step):
    for voices, held, start in product((2, 3, 5), (1, 10), (0, 60, 500)):
        text, chords = chord_rows(step, voices, held, start)
        assert pitches_by_frame(file(text)) == chords, (voices, held, start)


@pytest.mark.parametrize(
    ("header", "row", "step", "pitches"),
    [
        ("", "220 330", 0.1, [57, 64]),
        ("", "220 0 0", 0.1, [57]),
        ("", "220 nan", 0.1, [57]),
        ("", "220 0.9", 0.1, [57]),
        ("", "41.2 82.4", 0.05, [28, 40]),
        ("", "55 110", 0.2, [33, 45]),
        ("time freq1 freq2 confidence", "220 330 0.9", 0.01, [57, 64]),
        ("time frequency", "220 330", 0.01, [57, 64]),
    ],
)
def test_a_held_sound_in_frames(file, header, row, step, pitches):
    text = "\n".join([header, *(f"{i * step:.2f} {row}" for i in range(20))])
    assert pitches_by_frame(file(text)) == 20 * [pitches]


@pytest.mark.parametrize(("step", "unit"), [(1, "s"), (100, "ms")])
def test_frames_at_whole_steps_need_their_unit(file, step, unit):
    text, chords = chord_rows(step, 2, 10)
    with pytest.raises(PitchpriorError, match="--time-unit"):
        read_notes(file(text))
    assert pitches_by_frame(file(text), time_unit=unit) == chords


@pytest.mark.parametrize("step", [0.1, 0.5])
@pytest.mark.parametrize("row", ["{0} {1} {3}", "{0} {1} {4}", "{0} {4} {2}", "{0} {1} C4"])
def test_notes_at_a_steady_step_are_not_frames(file, step, row):
    for first, length, leap in product((0, 100), (step, 1.5), (1, 2)):
        notes = [(first + i * step, 60 + leap * i) for i in range(12)]
        rows = (row.format(t, t + length, length, p, pitch_to_hz(p)) for t, p in notes)
        ends = [note.end for note in read_notes(file("\n".join(rows)))]
        assert ends == pytest.approx([time + length for time, _ in notes])


@FRAMES
def test_silence_that_a_track_leaves_out_still_counts(file):
    path = file("\n".join(map(",".join, frame_rows(0.01, None))))
    assert score(path, [Note(0, 2, 60)])["frame_precision"] == pytest.approx(37.5, abs=0.5)
    with pytest.raises(PitchpriorError, match="frame by frame"):
        read_notes(path)


@FRAMES
def test_jams_of_strings_contours_and_annotators(file):
    rows = list(frame_rows(0.005, ["0"]))
    values = [{"index": 0, "frequency": float(hz), "voiced": hz != "0"} for _, hz in rows]
    contour = "pitch_contour", {"time": [float(time) for time, _ in rows], "value": values}
    strings = [("note_hz", observed([note], pitch_to_hz)) for note in TRUTH]
    assert read_notes(file(jams_text(contour, ("beat", []), *strings), encoding="utf-16")) == TRUTH
    assert score(TRUTH, file(jams_text(contour)))["frame_f_measure"] > 98
    two = [("note_midi", observed([n]), {"annotator": {"id": n.pitch}}) for n in TRUTH]
    with pytest.raises(PitchpriorError, match=r"several annotators.*--annotation"):
        read_notes(file(jams_text(*two)))
    assert read_notes(file(jams_text(*two)), annotation=1) == TRUTH[1:]


@pytest.mark.slow
@FRAMES
@pytest.mark.parametrize("name", EXPORTS)
@given(st.dictionaries(st.integers(21, 108), st.tuples(st.integers(0, 300), st.integers(5, 99))))
def test_exports_round_trip(tmp_path, name, spans):
    notes = [Note(a / 100, (a + b) / 100, pitch) for pitch, (a, b) in spans.items()]
    EXPORTS[name].write(tmp_path / "export", notes, 4.0)
    scores = score(notes, tmp_path / "export")
    assert set(scores.values()) == {100 * bool(notes)}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_each_export_loads_in_its_own_library(cli, tmp_path):
    import jams

    audio = play(tmp_path / "a.wav", TRUTH)
    cli("transcribe", audio, "-o", tmp_path, "--format", "jams,notes", "--format", "frames")
    loaded = jams.load(str(tmp_path / "a.jams")).search(namespace="note_midi")[0]
    assert [each.value for each in loaded.data] == [60, 61]
    _, hz = mir_eval.io.load_valued_intervals(str(tmp_path / "a.notes.txt"))
    assert hz == pytest.approx([261.63, 277.18], abs=0.01)
    _, frames = mir_eval.io.load_ragged_time_series(str(tmp_path / "a.frames.txt"))
    assert frames[100] == pytest.approx([261.63], abs=0.01) and not len(frames[10])


def test_folders_name_every_file_that_is_left_out(cli, tmp_path):
    for name in ("truth/a.csv", "truth/b.txt", "found/a.csv", "found/b.csv", "found/b.tsv"):
        write_notes(tmp_path / name, TRUTH)
    (tmp_path / "truth/README.txt").write_text("Labels of two pieces")
    (tmp_path / "truth/c.xlsx").write_text("?")
    output = cli("score", tmp_path / "truth", tmp_path / "found")
    assert all(name in output for name in ("| b ", "README.txt", "c.xlsx", "b.tsv"))
    for name in ("b.csv", "b.tsv"):
        (tmp_path / "found" / name).unlink()
    assert "b.txt" in cli("score", tmp_path / "truth", tmp_path / "found", status=1)


@FRAMES
def test_published_files_are_read_as_they_are():
    voice = mirrored("voice/original")
    scores = score(voice / "vocadito_1_f0.csv", voice / "vocadito_1_notesA1.csv")
    assert scores["frame_f_measure"] > 75
    assert score(*sorted(voice.glob("*notes*")))["note_f_measure"] == pytest.approx(86, abs=1)


@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
def test_every_reported_file_holds_the_true_notes():
    folder = mirrored("../cases/labels")
    units = {"milliseconds": "ms", "samples": "samples@44100"}
    for path in folder.iterdir():
        scores = score(path, folder / "truth.csv", time_unit=units.get(path.stem))
        assert scores.get("note_f_measure", scores["frame_f_measure"]) == 100, path


@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
@given(
    st.sampled_from(SAMPLES), st.integers(0, 150), st.sampled_from(["", *'9e-,;\t\n"[{:', "1e999"])
)
def test_damage_gives_scores_or_an_error(file, text, at, damage):
    for broken in (text[:at] + damage + text[at + 1 :], text[: at + 1]):
        try:
            assert 0 <= score(file(broken), TRUTH)["frame_f_measure"] <= 100
        except PitchpriorError as error:
            assert "labels.csv" in str(error)
