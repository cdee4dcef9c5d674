import json

import yaml

from studies import Study
from support import ROOT


def test_make_pieces_scores_a_set_and_leaves_out_what_is_missing(tmp_path):
    study = Study(tmp_path / "study")
    study.add_set("tiny")
    stages = yaml.safe_load((ROOT / "stages/dvc.yaml").read_text())
    stages["vars"][1]["sets"] = ["tiny", "absent"]
    stages["stages"]["pieces"]["cmd"] += " data=tiny,absent"
    kept = ("download", "fit", "find_basic_pitch", "transcribe", "pieces")
    stages["stages"] = {name: stages["stages"][name] for name in kept}  # DVC loads all at each step
    live = stages["vars"][-1]["systems"][-1]
    live["chosen"] = live["chosen"].replace("joblib", "basic")  # which spares new processes
    (study.folder / "stages/dvc.yaml").write_text(yaml.safe_dump(stages))
    with ((library := study.own_library()) / "experiment/data/files.csv").open("a") as listing:
        listing.write(f"absent/test/a.wav,{'0' * 64},\n")
    study.commit()

    command = ("dvc", "repro", "stages/dvc.yaml:pieces")
    output = study.run(*command, BASIC_PITCH="not-installed", HARMONICA_PYTHON="not-installed")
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

    for file in ("scoring.py", "experiment/evaluation/score.py"):
        (library / file).write_text((library / file).read_text() + "CHANGED = True\n")
    status = json.loads(study.run("dvc", "status", "--json", "--with-deps", command[-1]))
    assert {name for name, why in status.items() if "always changed" not in why} == {command[-1]}
    (stored,) = study.folder.glob(
        "artifacts/transcriptions/live/tiny/live-calibration-*/times.json"
    )
    assert live["train_s"] == study.json(stored)["train_s"]  # it was not transcribed again
