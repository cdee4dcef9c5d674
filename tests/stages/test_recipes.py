"""The recipe as an axis of the pipeline, on a short excerpt and with a few iterations."""

import json
import re

import pytest

from studies import Study

pytestmark = pytest.mark.xdist_group("recipes")  # they share one first run


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes") / "study"
    study = Study(folder, learners=["fl"], models=["sig", "sig_all"], paper=True)
    recipe = folder / "conf/recipe/paper.yaml"
    text = recipe.read_text().replace("window_s: 1.0", "window_s: 0.3")
    recipe.write_text(text.replace("iterations: 25", "iterations: 12"))
    study.commit()
    return study, study.run("pitchprior", "reproduce")


def test_published_reproduced_and_ours_stand_side_by_side(first_run):
    from mlflow import MlflowClient

    study, output = first_run
    grid = study.json("reports/grid.json")
    scores = [grid[key]["sig"]["fl"] for key in ("published", "reproduced", "f_measure")]
    assert scores[0] == 98.68 and scores[1] != scores[2] and list(grid["reproduced"]) == ["sig"]
    row = " / ".join(f"{score:.2f}" for score in scores)
    assert row in output and row in (study.folder / "reports/report.html").read_text()
    assert "this is not the paper's test" in output

    runs = {run.info.run_name: run for run in study.runs()}
    run = runs["sig-fl recipe=paper"]
    assert run.data.metrics["f_measure"] == pytest.approx(scores[1], abs=1e-3)
    logged = [run.data.params[key] for key in ("recipe", "test", "engine", "pitches")]
    assert logged == ["paper", "pair", "waveform", "2"]
    inputs = [each.dataset for run in runs.values() for each in run.inputs.dataset_inputs]
    assert len(inputs) == 3 and len({(each.name, each.digest) for each in inputs}) == 1
    experiment = MlflowClient(f"sqlite:///{study.folder}/mlflow.db").get_experiment(
        run.info.experiment_id
    )
    assert row in experiment.tags["mlflow.note.content"]


def test_a_sweeps_jobs_find_the_notes_that_the_stages_do(first_run):
    study = first_run[0]
    study.job("-m", "recipe=ours,paper", "out_dir=swept", OMP_NUM_THREADS="1")  # as under joblib
    for job, folder in enumerate(["reports/notes", "reports/notes/paper"]):
        expected = (study.folder / folder / "sig-fl.csv").read_text()
        assert (study.folder / f"swept/{job}/notes.csv").read_text() == expected
    bound = study.json("artifacts/cells/paper/sig-fl/record.json")["series"]["bound"]
    assert study.json("swept/1/record.json")["series"]["bound"] == bound  # to the last bit


def test_a_change_to_a_recipe_reruns_its_stages_and_no_others(first_run, tmp_path):
    study = first_run[0].copied_to(tmp_path / "copy")
    change = "conf/recipe/paper.yaml:waveform.solver=structured"
    output = study.run("dvc", "exp", "run", "-S", change, "compare")
    rerun = set(re.findall(r"Running stage '(.+)'", output)) - {"download", "imports"}
    assert rerun == {"fit@paper-fl", "train@paper-fl", "evaluate@paper", "compare"}
    record = study.json("artifacts/cells/paper/sig-fl/record.json")
    assert record["params"]["waveform"]["solver"] == "structured"

    recipe = study.folder / "conf/recipe/paper.yaml"
    recipe.write_text(recipe.read_text().replace("min_height: 0.025", "min_height: 0.03"))
    stale = set(json.loads(study.run("dvc", "status", "--json")))
    assert "fit@paper-fl" in stale and not any("ours" in name for name in stale)
