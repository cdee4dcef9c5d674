"""The models beside the paper's, and whole pieces, through the one pipeline."""

import shutil
import sys

import numpy as np
import pytest

# Like the real one, it writes a table for each file. It hears one note.
BASIC_PITCH = f"""#!{sys.executable}
import pathlib, sys
for file in sys.argv[3:]:
    table = pathlib.Path(sys.argv[2], pathlib.Path(file).stem + "_basic_pitch.csv")
    table.write_text("start_time_s,end_time_s,pitch_midi,velocity,pitch_bend\\n1.25,1.75,60,90,1,1\\n")
"""
# Its library, which also hears one note.
HARMONICA = """import os, pathlib, types, pitchprior, pitchprior.io.midi_writer as midi
assert os.environ["TORCH_FORCE_WEIGHTS_ONLY_LOAD"]
def Harmonica(size, device):
    def save_midi(path):
        midi.write_midi(pathlib.Path(path), [pitchprior.Note(1.25, 1.75, 60)])
    return types.SimpleNamespace(transcribe=lambda _: types.SimpleNamespace(save_midi=save_midi))
"""


def test_harmonica_runs_in_a_python_of_its_own(study, tmp_path):
    (tmp_path / "harmonica.py").write_text(HARMONICA)
    (tmp_path / "torch.py").touch()
    python = tmp_path / "python"
    python.write_text(f'#!/bin/sh\nshift\nPYTHONPATH="{tmp_path}" exec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    study.job("model=harmonica", "out_dir=out", HARMONICA_PYTHON=str(python))
    scores = study.json("out/metrics.json")
    assert (scores["note_precision"], scores["recall"]) == (100, 50)


def test_every_model_runs_on_the_users_recording_and_writes_the_same_files(study, tmp_path):
    program = tmp_path / "basic-pitch"
    program.write_text(BASIC_PITCH)
    program.chmod(0o755)
    models = "model=sig,spectral,nmf,basic_pitch"
    study.job("-m", "learner=fl", models, "out_dir=out", BASIC_PITCH=str(program))
    sig, spectral = (
        {path.relative_to(job) for path in job.rglob("*") if "weights" not in path.parts}
        for job in (study.folder / "out/0", study.folder / "out/1")
    )
    assert {path.name for path in sig ^ spectral} == {"activations.npz"}
    saved = np.load(study.folder / "out/0/activations.npz")
    assert saved["activation"].shape == (len(saved["pitches"]), len(saved["times"]))
    scores = [study.json(f"out/{job}/metrics.json") for job in range(4)]
    assert scores[1]["note_f_measure"] == 100 and scores[1]["f_measure"] > 90
    assert scores[2]["f_measure"] > 70
    assert (scores[3]["note_precision"], scores[3]["recall"]) == (100, 50)


@pytest.mark.parametrize("learner", ["calibration", "generic"])
def test_the_papers_model_takes_the_kernels_of_a_whole_keyboard(study, learner):
    assert study.cell(learner=learner, model="sig").metrics["f_measure"] > 90


def test_a_spectral_setting_is_swept_and_logged(study):
    study.add_set("tiny")
    arguments = ("data=tiny", "model=spectral", "learner=generic", "out_dir=out")
    study.job("-m", *arguments, "spectral.ends.leaning=0.4,-20")
    usual, strict = (study.json(f"out/{job}/metrics.json")["recall"] for job in (0, 1))
    assert usual > 80 > strict
    logged = {run.data.params.get("spectral.ends.leaning") for run in study.runs()}
    assert logged == {"0.4", "-20.0", None}
    assert {path.name for path in study.folder.glob("out/0/notes/*")} == {"b.csv", "c.csv"}


def test_a_learner_without_its_material_fails_its_own_job_alone(study):
    study.add_set("tiny")
    shutil.rmtree(study.folder / "own/tiny/calibration")
    output = study.job("-m", "data=tiny", "model=spectral", "learner=generic,fl", fails=True)
    assert "learner=fl cannot run on tiny" in output
    assert [file.parent.name for file in study.folder.rglob("[01]/kernels.json")] == ["0"]


def test_a_users_link_runs_in_both_solvers(study):
    study.add_plugin(
        "model",
        "softplus",
        "from pitchprior import Problem\n"
        "def problems(kernels):\n"
        "    return [Problem(lambda g, xp: xp.logaddexp(0, g), kernels, kept=len(kernels))]",
        "problems",
    )
    assert study.cell(model="softplus").metrics["f_measure"] > 95
    slow = study.cell(
        model="softplus",
        waveform__solver="lbfgs",
        draws__count=1,
        waveform__lbfgs__iterations=6,
        waveform__lbfgs__window_s=0.3,
    )
    assert slow.series["bound"][-1] > slow.series["bound"][0]
