"""The pipeline with the authors' settings and ours, on a short excerpt with few iterations."""

import json
import shutil
from statistics import median

import pytest

from pitchprior import read_notes
from pitchprior.experiment.evaluation.score import score
from pitchprior.experiment.models.outputs import Estimate
from studies import Study, load_config
from support import ROOT, table_row

pytestmark = pytest.mark.xdist_group("recipes")  # they share one first run


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes") / "study"
    study = Study(folder, learners=["fl"], models=["sig", "sig_all"], paper=True)
    recipe = folder / "conf/recipe/paper.yaml"
    text = recipe.read_text().replace("window_s: 1.0", "window_s: 0.3")
    recipe.write_text(text.replace("iterations: 25", "iterations: 12"))
    with study.params() as params:
        params["draws"]["count"] = 3
    for name in ("ranking/ranking.json", "readings/readings.json", "readings/claims.json"):
        (folder / "reports" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / "reports" / name, folder / "reports" / name)  # as a clone has them
    study.commit()
    return study, study.run("pitchprior", "reproduce")


def test_published_reproduced_and_ours_stand_side_by_side(first_run):
    from mlflow import MlflowClient

    study, output = first_run
    grid = study.json("reports/grid.json")
    scores = [grid[key]["sig"]["fl"] for key in ("published", "reproduced", "f_measure")]
    assert scores[0] == 98.68 and scores[1] != scores[2] and list(grid["reproduced"]) == ["sig"]
    draws = grid["draws"]["sig"]["fl"]
    assert len(draws) == 3 and median(draws) == scores[1]
    row = [f"{score:.2f}" for score in scores]
    row[0] = "-"  # the duet is not the paper's test
    row[2:2] = f"{min(draws):.2f} to {max(draws):.2f}", "3"
    assert table_row(output, "SIG-FL") == row
    assert "</td><td>".join(row) in (study.folder / "reports/report.html").read_text()
    assert " & ".join(row) in (study.folder / "reports/grid.tex").read_text()
    assert "Only the paper's own test has published figures" in output

    runs = {run.info.run_name: run for run in study.runs()}
    run = runs["sig-fl recipe=paper"]
    assert run.data.metrics["f_measure"] == pytest.approx(scores[1], abs=1e-3)
    logged = [run.data.params[key] for key in ("recipe", "test", "engine", "pitches")]
    assert logged == ["paper", "whole", "waveform", "2"]  # a duet has no other test
    assert run.data.metrics["f_measure_min"] == pytest.approx(min(draws), abs=1e-3)
    inputs = [each.dataset for run in runs.values() for each in run.inputs.dataset_inputs]
    assert len(inputs) == 3 and len({(each.name, each.digest) for each in inputs}) == 1
    experiment = MlflowClient(f"sqlite:///{study.folder}/mlflow.db").get_experiment(
        run.info.experiment_id
    )
    assert table_row(experiment.tags["mlflow.note.content"], "SIG-FL") == row


def test_our_result_comes_first(first_run):
    output = first_run[1]
    marks = (
        "percent, with our settings",
        "Running stage 'fit@paper",
        "recipe=paper: trained",
    )
    places = [output.index(mark) for mark in marks]
    assert places == sorted(places)


def test_each_draw_has_its_own_fit_and_the_notes_are_the_median_draws(first_run):
    study = first_run[0]
    instruments, posteriors = (
        study.folder / "artifacts" / name for name in ("instruments", "posteriors")
    )
    kernels = [instruments / "paper/fl.json", *instruments.glob("paper/fl.draws/[0-9].json")]
    assert len({file.read_bytes() for file in kernels}) == 3
    assert len({file.read_bytes() for file in posteriors.glob("paper/fl/sig*.npz")}) == 3
    assert len(list(posteriors.glob("ours/fl/*"))) == 2  # one run of each model
    dataset, truth = load_config(study.folder).data().prepare()
    notes = read_notes(study.folder / "reports/notes/paper/sig-fl.csv")
    scored = score(dataset.recordings[0], truth.notes[0], Estimate(notes), "pair")
    expected = study.json("reports/grid.json")["reproduced"]["sig"]["fl"]
    assert scored.metrics["f_measure"] == pytest.approx(expected, abs=0.01)


def test_the_report_names_its_commit_and_what_it_did_not_compute(first_run):
    study = first_run[0]
    page = (study.folder / "reports/report.html").read_text()
    assert f"Computed at commit {study.run('git', 'rev-parse', 'HEAD').strip()}." in page
    assert page.count("Not computed here") == 2 and "Kernels as learnt" in page
    pictures = list(study.folder.glob("reports/figures/*.png"))
    assert {"grid", "ranking", "readings"} < {picture.stem for picture in pictures}
    assert all(each.with_suffix(".pdf").read_bytes().startswith(b"%PDF") for each in pictures)


def test_fewer_draws_are_the_first_of_the_same(first_run, tmp_path):
    study = first_run[0].copied_to(tmp_path / "copy")
    refusal = study.run("python", "stages/train.py", "recipe=paper", "draws.seed=1", fails=True)
    assert "was not fitted for this draws.seed" in refusal
    study.run("dvc", "exp", "run", "-S", "draws.count=1", "compare")
    before = first_run[0].json("reports/grid.json")["draws"]["sig"]["fl"]
    assert study.json("reports/grid.json")["draws"]["sig"]["fl"] == before[:1]


def test_a_sweeps_jobs_find_the_notes_that_the_stages_do(first_run):
    study = first_run[0]
    study.job("-m", "recipe=ours,paper", "out_dir=swept", OMP_NUM_THREADS="1")  # as under joblib
    for job, folder in enumerate(["reports/notes", "reports/notes/paper"]):
        expected = (study.folder / folder / "sig-fl.csv").read_text()
        assert (study.folder / f"swept/{job}/notes.csv").read_text() == expected
    bound = study.json("artifacts/cells/paper/sig-fl/record.json")["series"]["bound"]
    assert study.json("swept/1/record.json")["series"]["bound"] == bound  # to the last bit


def test_a_change_to_a_recipe_reruns_its_stages(first_run, tmp_path):
    study = first_run[0].copied_to(tmp_path / "copy")
    change = "conf/recipe/paper.yaml:waveform.solver=structured"
    study.run("dvc", "exp", "run", "-S", change, "evaluate@paper")
    record = study.json("artifacts/cells/paper/sig-fl/record.json")
    assert record["params"]["waveform"]["solver"] == "structured"

    recipe = study.folder / "conf/recipe/paper.yaml"
    recipe.write_text(recipe.read_text().replace("min_height: 0.025", "min_height: 0.03"))
    assert {"fit@paper-fl", "train@paper-fl"} <= set(
        json.loads(study.run("dvc", "status", "--json"))
    )
