"""The chord test in miniature, through DVC and as a sweep."""

import re
import shutil
from functools import partial

import pytest

from pitchprior import Note
from pitchprior.core.files import checksum
from studies import Study
from support import ROOT, play

ALL = {"learners": ["tm", "ml", "fl"], "models": ["sig", "sof", "loo"]}
SMALL_ML = ("learners.ml.partials=3", "learners.ml.tolerance=0.05", "learners.ml.segment_s=0.008")
SERIAL = ("hydra/launcher=basic", "out_dir=out")


def with_tiny_chords(tmp_path, **options):
    study, rows = Study(tmp_path / "study", **options), []
    for part, cents in (("learn", 0), ("play", 4)):
        for pitch in (48, 55, 60, 64, 69):
            take = play(
                tmp_path / f"mirror/{part}/{pitch}.wav", [Note(0.1, 1.3, pitch)], cents=cents
            )
            rows.append(f"chords-tiny/{part}/{pitch}.wav,{checksum(take)},\n")
    with (study.own_library() / "experiment/data/files.csv").open("a") as listing:
        listing.writelines(rows)
    return study


def test_make_ranking_ranks_as_the_sweep_does_and_reruns_only_what_changed(tmp_path):
    study = with_tiny_chords(tmp_path, learners=["fl"], models=["sig"])
    stages = (ROOT / "stages/ranking/dvc.yaml").read_text()
    stages = re.sub(r"tests: \[.*\]", "tests: [chords-tiny]", stages)
    stages = re.sub(r"chords/chords-\w+/", "chords/chords-tiny/", stages)
    stages = re.sub(r"(artifacts/chords/chords-tiny/artifacts/cells,\s+)+", r"\1", stages)
    (study.folder / "stages/ranking").mkdir()
    (study.folder / "stages/ranking/dvc.yaml").write_text(stages)
    with study.params() as params:
        params["chords"] = {"seeds": [7], "duration_s": 4}
    study.commit()
    run = partial(study.run, PITCHPRIOR_DATA_MIRROR=str(tmp_path / "mirror"))
    assert "| spectral-fl " in run("dvc", "repro", "stages/ranking/dvc.yaml")
    cells = study.json("reports/ranking/ranking.json")["cells"]["mean"]
    run("python", "stages/run.py", "data=chords-tiny", "model=spectral", "out_dir=out")
    for measure, key in (("frame", "f_measure"), ("note", "note_f_measure")):
        expected = study.json("out/metrics.json")[key]
        assert cells["spectral-fl"][measure]["f_measure"] == pytest.approx(expected)

    as_learnt = study.json("reports/ranking/ranking.json")["as_learnt"]["cells"]["mean"]
    unaltered = ("waveform.line_cents=0", "waveform.weight_power=1")
    run("python", "stages/run.py", "data=chords-tiny", *unaltered, "out_dir=out")
    expected = study.json("out/metrics.json")["f_measure"]
    assert as_learnt["sig-fl"]["frame"]["f_measure"] == pytest.approx(expected)
    record = study.json("artifacts/chords/chords-tiny/artifacts/cells/as_learnt/sig-fl/record.json")
    assert record["series"] == study.json("out/record.json")["series"]  # the bound
    logged = study.runs()[0].data.params
    assert (logged["test"], logged["pitches"]) == ("whole", "5")

    with study.params() as params:
        params["decision"]["min_duration_s"] = 0.12
    rerun = re.findall(
        r"Running stage '.*?(\w+)(?:@.*)?'", run("dvc", "repro", "stages/ranking/dvc.yaml")
    )
    assert set(rerun) == {"imports", "download", "evaluate", "rank"}
    (study.folder / "stages/all").mkdir()
    shutil.copy(ROOT / "stages/all/dvc.yaml", study.folder / "stages/all")
    shutil.copytree(
        ROOT / "reports/readings",
        study.folder / "reports/readings",
        ignore=lambda _, names: [n for n in names if not n.endswith(".json")],
    )
    with study.params() as params:
        params["bootstrap"]["seed"] = 1  # so that the ranking changes in the same run
    run("dvc", "repro", "--all-pipelines")
    page = (study.folder / "reports/report.html").read_text()
    assert "<td>spectral-fl</td>" in page and page.count("Not computed here") == 1


def test_experiment_links(tmp_path):
    study = with_tiny_chords(tmp_path)
    small = ("data=chords-tiny", "chords.seeds=[7]", "chords.duration_s=3", "learner=fl")
    study.job("experiment=links", *small, *SERIAL, PITCHPRIOR_DATA_MIRROR=str(tmp_path / "mirror"))
    cells = study.json("out/ranking.json")["cells"]["mean"]
    assert min(each["frame"]["f_measure"] for each in cells.values()) > 80
    bounds = {study.json(f"out/{job}/record.json")["series"]["bound"][-1] for job in range(4)}
    assert len(cells) == len(bounds) == 4


def test_experiment_chords(tmp_path):
    study = with_tiny_chords(tmp_path, **ALL)
    small = ("data=chords-tiny", "chords.seeds=[7]", "chords.duration_s=4", "bootstrap.block_s=1")
    mirror = str(tmp_path / "mirror")
    output = study.job(
        "experiment=chords", *small, *SMALL_ML, *SERIAL, PITCHPRIOR_DATA_MIRROR=mirror
    )
    ranking = study.json("out/ranking.json")
    cells = ranking["cells"]["mean"]
    assert len(cells) == 16 and cells["sig-fl"]["note"]["f_measure"] > 85
    for measure, key in (("frame", "f_measure"), ("note", "note_f_measure")):
        assert cells["sig-untrained"][measure]["f_measure"] == pytest.approx(
            study.json("out/0/metrics.json")[key]
        )
    totals = [each["note"]["f_measure"] + each["frame"]["f_measure"] for each in cells.values()]
    assert totals == sorted(totals, reverse=True)
    assert len(ranking["claims"]["chords-tiny"]["note"]) == 3 and "SOF does not beat SIG" in output
    assert (study.folder / "out/sweep.png").exists() and not list(
        study.folder.glob("out/*/sources")
    )
