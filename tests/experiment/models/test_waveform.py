"""The paper's model on whole pieces, with refined kernels, and within a user's own model."""

import mlflow
import numpy as np
import pandas as pd
import pytest

from pitchprior import Instrument, PitchpriorError, read_notes
from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.synthesis import render
from pitchprior.io.writers import write_wav
from studies import load_config
from support import DUET, RATE

OWN_MODEL = """
import pitchprior

def transcribe(samples, rate, instrument):
    posterior = pitchprior.infer(samples, instrument, rate=rate, settings={"component_steps": 3})
    assert (posterior.kernels[60].decays == instrument.kernels[60].decays).all()
    return posterior.notes()
"""


def test_the_model_alone_transcribes_pieces_and_its_logged_model_keeps_the_fit(study):
    study.add_set("tiny")
    record = study.cell(data="tiny", learner="untrained", model="sig")
    assert record.metrics["f_measure"] > 85 and record.metrics["note_f_measure"] > 85
    assert record.params["decision"] == {"reads": "regression"}
    assert study.json("out/model/data/transcriber.json")["model"]["decision_weights"]
    audio = pd.DataFrame({"audio": [str(study.folder / "own/tiny/test/b.wav")]})
    served = mlflow.pyfunc.load_model(study.folder / "out/model").predict(audio)
    notes = read_notes(study.folder / "out/notes/b.csv")
    assert sorted(served["end_time_s"]) == pytest.approx(sorted(note.end for note in notes))
    with pytest.raises(PitchpriorError, match=r"any key may sound.*recipe=ours"):
        study.cell(data="tiny", learner="untrained", model="sig", recipe="paper")


def test_a_recipe_and_the_command_line_prevail_over_the_values_for_pieces(study):
    def line_cents(**changes):
        return load_config(study.folder, changes).model().waveform.line_cents

    assert line_cents(data="quartet") != line_cents() == 5
    assert line_cents(data="quartet", recipe="as_learnt") == 0
    assert line_cents(data="quartet", **{"waveform.line_cents": 5.0}) == 5


def test_a_job_keeps_the_kernels_that_it_ended_with(study):
    write_wav(study.folder / "own/audio/duet.wav", render(DUET, 1.8, RATE, -90), RATE)
    plain = study.cell(learner="untrained").metrics
    refined = study.cell(learner="untrained", waveform__refine_rounds=2).metrics
    assert refined["f_measure"] > 95 and refined["final_bound"] > plain["final_bound"] + 0.5
    hz = Instrument.load(study.folder / "out/kernels.json").kernels[60].frequencies[0]
    assert 1200 * np.log2(hz / pitch_to_hz(60)) == pytest.approx(-90, abs=3)


def test_the_runs_settings_reach_infer_within_a_users_model(study):
    study.add_plugin("model", "mine", OWN_MODEL, "transcribe")
    record = study.cell(model="mine", recipe="as_learnt")
    assert record.metrics["f_measure"] > 90 and record.params["waveform"]["line_cents"] == 0
    slow = study.cell(model="mine", recipe="as_learnt", decision__min_duration_s=5.0)
    assert slow.metrics["f_measure"] == 0
    with pytest.raises(PitchpriorError, match="AssertionError"):  # our recipe widens the lines
        study.cell(model="mine")
