"""The floors of the published figures. These read the mirror, and skip without it."""

import json

import pytest

from pitchprior.experiment import paper
from pitchprior.experiment.config import load_config
from pitchprior.experiment.evaluate import evaluate, separation_scores
from pitchprior.experiment.fit import fit
from pitchprior.experiment.prepare import prepare
from pitchprior.experiment.separate import separate
from pitchprior.experiment.train import train
from support import ROOT, mirrored


def prepared(data):
    mirrored("triads")
    config = load_config(ROOT, data=data)
    return config, *prepare(config, ROOT)


@pytest.mark.parametrize(
    ("data", "model", "floor"),
    [*(("guitar", m, row["fl"]) for m, row in paper.F_MEASURE.items()), ("piano", "loo", 98)],
)
def test_fl_reaches_the_paper(data, model, floor):
    config, recording, truth = prepared(data)
    cell = config.for_cell(model, "fl")
    trained = train(recording, fit(recording, cell)[0], cell)
    assert evaluate(recording, truth, trained, cell).metrics["f_measure"] >= floor


@pytest.mark.parametrize(("data", "floor_db"), [("guitar", 15.0), ("piano", 19.2)])
def test_separation_reaches_the_authors(data, floor_db):
    config, recording, truth = prepared(data)
    assert separation_scores(separate(recording, config).sources, truth)["mean"] >= floor_db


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
