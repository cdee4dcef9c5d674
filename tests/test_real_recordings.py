"""The floors of the published figures. These read the mirror, and skip without it."""

import warnings

import pytest
from benchmarks.cells import Trial

from pitchprior.experiment.data import bach10
from pitchprior.experiment.reporting import paper
from pitchprior.io.labels import read_notes
from support import mirrored


@pytest.mark.parametrize(
    ("data", "model", "floor"),
    [
        *(("guitar", model, 99.5) for model in paper.MODELS),
        ("piano", "loo", 98),
        ("guitar", "spectral", 98),
    ],
)
def test_fl_on_the_triads(data, model, floor):
    mirrored("triads")
    assert Trial.of({"data": data, "model": model}).metrics["f_measure"] >= floor


@pytest.mark.parametrize(("data", "floor_db"), [("guitar", 18.3), ("piano", 20.6)])
def test_separation(data, floor_db):
    mirrored("triads")
    assert Trial.of({"data": data}, separating=True).si_sdr_db() >= floor_db


def test_the_chord_test_on_a_seed_of_its_own():
    mirrored("chords")
    for name in ("piano", "guitar", "cello", "saxophone"):
        trial = Trial.of({"data": f"chords-{name}", "chords.seeds": [50], "chords.duration_s": 15})
        assert min(trial.metrics["f_measure"], trial.metrics["note_f_measure"]) > 88


def test_bach10s_own_labels_equal_their_conversions():
    tables = list(mirrored("quartet").glob("*/*.csv"))
    assert tables
    for table in tables:
        original = mirrored(f"quartet/original/{table.stem}{bach10.SUFFIX}")
        assert bach10.read_notes(original) == sorted(read_notes(table))


# Each floor of a calibrated instrument lies above what the generic one scores.
@pytest.mark.parametrize(
    ("name", "note_floor", "frame_floor"),
    [
        ("piano-close", 85.5, 70),
        ("piano-ambient", 82, 75),
        ("piano-notes", 96.8, 88),
        ("quartet", 86, 87.5),
    ],
)
def test_whole_pieces(name, note_floor, frame_floor):
    mirrored(name)
    with warnings.catch_warnings(action="ignore"):  # the top notes of piano-notes are misnamed
        metrics = Trial.of({"data": name, "model": "spectral"}).metrics
    assert metrics["note_f_measure"] >= note_floor and metrics["f_measure"] >= frame_floor


def test_odd_mp3_tags_are_read_in_silence(cli, tmp_path):
    takes = sorted(mirrored("piano-notes").glob("calibration/*C4.mp3"))
    assert "id3" not in cli("transcribe", *takes, "-o", tmp_path).lower()
