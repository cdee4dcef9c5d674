"""The label options of a folder under `datasets`."""

import pytest

from pitchprior import Note, PitchpriorError
from pitchprior.experiment import reuse
from studies import load_config
from support import ROOT, play

NOTES = [Note(0.1, 0.5, 45)]


def folder_set(**keys):
    changes = {f"datasets.mine.{key}": value for key, value in keys.items()}
    return load_config(ROOT, changes | {"data": "mine"}).data()


@pytest.fixture
def prepared(tmp_path):
    for piece, cents in (("calibration/a", 30), ("test/b", -30)):
        play(tmp_path / f"{piece}.wav", NOTES, cents=cents)
        (tmp_path / f"{piece}.txt").write_text("100 500 110\n")
    yield lambda **keys: reuse.prepared(folder_set(folder=str(tmp_path), **keys))
    reuse.forget()


def test_the_keys_hold_for_both_parts_and_a_sweep_sees_them_change(prepared):
    dataset, truth = prepared(time_unit="ms", pitch_unit="hz")
    assert list(truth.notes) == [NOTES] == [take.labels for take in dataset.takes]
    assert dataset.settings["labels"] == {"time_unit": "ms", "pitch_unit": "hz"}
    assert (
        prepared(time_unit="ms", pitch_unit="midi", check_labels=False)[1].notes[0][0].pitch == 110
    )


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ({}, "`datasets.mine.pitch_unit: midi`"),
        ({"pitch_unit": "hz"}, "`datasets.mine.time_unit: ms`"),
        ({"time_unit": "beats"}, "under datasets.mine: the time unit"),
    ],
)
def test_an_error_names_the_key_to_set(prepared, keys, remedy):
    with pytest.raises(PitchpriorError, match=remedy):
        prepared(**keys)


def test_the_keys_of_an_entry_reach_its_data_set():
    data = folder_set(folder=str(ROOT), columns="start,duration,pitch", pedal=False)
    assert (data.folder, data.columns, data.pedal) == (ROOT, "start,duration,pitch", False)
