"""Whole pieces, and the models beside the paper's, through the one pipeline."""

import shutil
import sys

import pytest
import yaml

from support import ROOT, Study

# Like the real one, it writes a table for each file. It hears one note.
BASIC_PITCH = f"""#!{sys.executable}
import pathlib, sys
for file in sys.argv[3:]:
    table = pathlib.Path(sys.argv[2], pathlib.Path(file).stem + "_basic_pitch.csv")
    table.write_text("start_time_s,end_time_s,pitch_midi,velocity,pitch_bend\\n0.05,0.55,60,90,1,1\\n")
"""


def test_make_pieces_scores_a_set_and_leaves_out_what_is_missing(tmp_path):
    study = Study(tmp_path / "project")
    study.add_set("tiny")
    stages = yaml.safe_load((ROOT / "stages/dvc.yaml").read_text())
    stages["vars"][1]["sets"] = ["tiny", "absent"]
    stages["stages"]["pieces"]["cmd"] += " data=tiny,absent"
    (study.folder / "stages/dvc.yaml").write_text(yaml.safe_dump(stages))
    with (study.own_library() / "experiment/data/files.csv").open("a") as listing:
        listing.write(f"absent/test/a.wav,{'0' * 64},\n")
    study.commit()

    command = ("dvc", "repro", "stages/dvc.yaml:pieces")
    output = study.run(*command, BASIC_PITCH="not-installed")
    assert "absent is left out" in output and "Basic Pitch is not installed" in output
    scores = study.json("reports/pieces/scores.json")
    assert scores["calibrated"]["tiny"]["note_f_measure"] > 90
    assert scores["nmf"]["tiny"]["note_f_measure"] > 50 and "basic_pitch" not in scores
    ablated = ("kernels", "decays", "residual", "decision", "duration", "calibrated")
    assert len({scores[name]["tiny"]["frame_f_measure"] for name in ablated}) > 4
    fitted = study.json("artifacts/sets/tiny/artifacts/times/instruments/ours/calibration.json")
    assert scores["calibrated"]["tiny"]["fit_s"] == fitted["seconds"]  # it was not fitted again
    assert (study.folder / "reports/pieces/reliability.png").exists()
    live = scores["live"]["tiny"]
    assert live["note_f_measure"] > 90 and 0 < live["delay_median_ms"] <= live["delay_p95_ms"]
    assert "Delay in ms" in output and "delay_median_ms" not in scores["calibrated"]["tiny"]
    assert [run.info.status for run in study.runs()] == ["FINISHED"] * 11
    assert "Running stage 'stages/dvc.yaml:pieces'" not in study.run(
        *command, BASIC_PITCH="not-installed"
    )


def test_every_model_runs_on_the_users_recording_and_writes_the_same_files(study, tmp_path):
    program = tmp_path / "basic-pitch"
    program.write_text(BASIC_PITCH)
    program.chmod(0o755)
    models = "model=sig,spectral,nmf,basic_pitch"
    study.job("-m", "learner=fl", models, "out_dir=out", BASIC_PITCH=str(program))
    sig, spectral = (
        {path.relative_to(job) for path in job.rglob("*")}
        for job in (study.folder / "out/0", study.folder / "out/1")
    )
    assert sig == spectral
    scores = [study.json(f"out/{job}/metrics.json") for job in range(4)]
    assert scores[1]["note_f_measure"] == 100 and scores[1]["f_measure"] > 90
    assert scores[2]["f_measure"] > 70
    assert (scores[3]["note_precision"], scores[3]["recall"]) == (100, 25)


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


def test_a_learner_without_its_material_is_refused_before_any_work(study):
    study.add_set("tiny")
    shutil.rmtree(study.folder / "own/tiny/calibration")
    output = study.job("-m", "data=tiny", "model=spectral", "learner=generic,fl", fails=True)
    assert "learner=fl cannot run on tiny" in output
    assert not list(study.folder.rglob("kernels.json"))
