"""The floors of the published figures. These read the mirror, and skip without it."""

import json

import pytest
from benchmarks.cells import Trial

from pitchprior.experiment.data import bach10
from pitchprior.experiment.reporting import paper
from pitchprior.io.labels import read_notes
from support import mirrored


@pytest.mark.parametrize(
    ("data", "model", "floor"),
    [
        *(("guitar", model, row["fl"]) for model, row in paper.F_MEASURE.items()),
        ("piano", "loo", 98),
        ("guitar", "spectral", 90),
    ],
)
def test_fl_reaches_the_paper(data, model, floor):
    mirrored("triads")
    assert Trial.of({"data": data, "model": model}).metric() >= floor


@pytest.mark.parametrize(("data", "floor_db"), [("guitar", 18.0), ("piano", 20.4)])
def test_separation(data, floor_db):
    mirrored("triads")
    assert Trial.of({"data": data}, separating=True).si_sdr_db() >= floor_db


def test_bach10s_own_labels_equal_their_conversions():
    tables = list(mirrored("quartet").glob("*/*.csv"))
    assert tables
    for table in tables:
        original = mirrored(f"quartet/original/{table.stem}{bach10.SUFFIX}")
        assert bach10.read_notes(original) == sorted(read_notes(table))


@pytest.mark.parametrize(
    ("name", "note_floor", "frame_floor"), [("piano-notes", 94, 78), ("quartet", 70, 88)]
)
def test_whole_pieces(cli, tmp_path, name, note_floor, frame_floor):
    folder, instrument = mirrored(name), tmp_path / "instrument.json"
    output = cli("calibrate", folder / "calibration", "-o", instrument)
    assert "id3" not in output.lower()  # the MP3 decoder's complaints about tags
    cli("transcribe", folder / "test", "-o", tmp_path, "--instrument", instrument)
    scores = json.loads(cli("score", folder / "test", tmp_path, "--json"))
    assert scores["note_f_measure"] >= note_floor and scores["frame_f_measure"] >= frame_floor
