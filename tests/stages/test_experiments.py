"""The sweeps of conf/experiment, in miniature."""

from statistics import median

import pytest
import yaml

from studies import Study
from support import ROOT

ALL = {"learners": ["tm", "ml", "fl"], "models": ["sig", "sof", "loo"]}
SERIAL = ("hydra/launcher=basic", "out_dir=out")


def test_experiment_readings(tmp_path):
    study = Study(tmp_path / "study", **ALL)
    files = sorted(ROOT.glob("conf/recipe/readings/*"))
    recipes = [f"readings/{file.stem}" for file in files]
    for listing in ("conf/experiment/readings.yaml", "stages/readings/dvc.yaml"):
        assert all(name in (ROOT / listing).read_text() for name in recipes)
    small = ("waveform.solver=structured", "learner=tm", "model=sig", *SERIAL)
    study.job("experiment=readings", *small)
    (cell,) = study.json("out/readings.json").values()
    scores = {
        job.parent.name: study.json(job)["f_measure"]
        for job in study.folder.glob("out/*/metrics.json")
    }
    assert len(scores) == len(recipes) + 1 - 3  # the paper's own, and not those for LOO or ML
    assert (
        cell["default"] == round(scores["0"], 4) and cell["published"] is None
    )  # it is not their guitar
    assert cell["range"][0] == round(min(scores.values()), 4) <= cell["rounding"][0]
    assert cell["range"][1] >= round(max(scores.values()), 4) >= cell["rounding"][1]


def test_make_readings_pools_the_draws_of_its_seeds(tmp_path):
    study = Study(tmp_path / "study", **ALL)
    stages = yaml.safe_load((ROOT / "stages/readings/dvc.yaml").read_text())
    one_cell = "model=sig learner=fl draws.count=2 waveform.lbfgs.iterations=3"
    sweeps = stages["vars"][-1]["sweeps"]
    stages["vars"][-1]["sweeps"] = {
        name: f"{sweeps[name]} {one_cell}" for name in ("seed_0", "seed_1")
    }
    stages["vars"][1]["common"] = stages["vars"][1]["common"].replace("data=guitar", "")
    (study.folder / "stages/readings").mkdir()
    (study.folder / "stages/readings/dvc.yaml").write_text(yaml.safe_dump(stages))
    study.commit()
    output = study.run("dvc", "repro", "stages/readings/dvc.yaml")
    cell = study.json("reports/readings/readings.json")["sig-fl"]
    assert len(cell["draws"]) == 4 and cell["default"] == median(cell["draws"])
    by_seed = {"0": median(cell["draws"][:2]), "1": median(cell["draws"][2:])}
    assert cell["by_seed"] == pytest.approx(by_seed, abs=1e-3) and "| Seed 0 | Seed 1 |" in output


def test_experiments_paper_and_ladder(tmp_path):
    study = Study(tmp_path / "study", **ALL)
    small = ("waveform.solver=structured", *SERIAL)  # test_recipes.py runs the slow solver
    output = study.job("experiment=paper", "model=sig", "learner=fl", *small)
    assert "| SIG-FL | - " in output
    used = study.json("out/0/params.json")
    assert (used["waveform"]["activation_variance"], used["decision"]["reads"]) == (
        0.3767,
        "activation",
    )

    study.job("experiment=ladder", "recipe=ladder_solver,ladder_weights,ours", *SERIAL)
    first, last, ours = (study.json(f"out/{job}/params.json") for job in range(3))
    assert first["waveform"] != last["waveform"]
    assert last == ours | {"recipe": "ladder_weights"}  # the ladder ends at params.yaml
    assert "More equal partials" in (study.folder / "out/table.md").read_text()
    steps = {path.stem for path in ROOT.glob("conf/recipe/ladder_*")}
    assert all(step in (ROOT / "conf/experiment/ladder.yaml").read_text() for step in steps)


@pytest.mark.parametrize(
    ("name", "fewer"),
    {
        "noise": ["noise.snr_db=20,0"],
        "orders": [],
        "partials": ["study.value=2,9"],
        "precision_recall": [],
        "tuning": [],
    }.items(),
)
def test_each_experiment_runs_and_is_documented(tmp_path, name, fewer):
    assert f"### `{name}`" in (ROOT / "docs/findings.md").read_text()
    study = Study(tmp_path, learners=["tm", "ml", "fl"], models=["sig", "sig_all"])
    study.job(f"experiment={name}", "learner=tm", "model=sig", "out_dir=out", *fewer)
    assert (study.folder / "out/sweep.png").exists()
    params = {path.read_text() for path in study.folder.glob("out/*/params.json")}
    assert len(params) == len(list(study.folder.glob("out/*/metrics.json"))) > 0


def test_experiment_kernels(tmp_path):
    study = Study(tmp_path / "study")
    study.add_set("tiny")
    assert "### What the kernels contribute" in (ROOT / "docs/accuracy.md").read_text()
    quick = ("calibration.teaching.most_steps=0", "calibration.least_remixes=0")
    study.job(
        "experiment=kernels", "data=tiny", "system=without_kernels,kernels_alone", *quick, *SERIAL
    )
    used = [study.json(f"out/{job}/params.json")["calibration"]["timbre"] for job in (0, 1)]
    assert [each["kernels"] for each in used] == ["none", "only"]
    scores = [row["tiny"]["note_f_measure"] for row in study.json("out/scores.json").values()]
    assert len(scores) == 2 and min(scores) > 80
