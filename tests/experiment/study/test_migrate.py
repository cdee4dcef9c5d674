"""Study folders of earlier layouts.

data/study-v1.zip is what `pitchprior init` wrote. The other archives are studies of the later
layouts after use, with learners, models, config files, a stage and runs of the user's own. The
fourth also has a data set and two registered models.
"""

import zipfile

import pytest
import yaml

from pitchprior import score
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.study.layout import link_library
from pitchprior.experiment.study.migrate import migrate
from studies import Study
from support import ROOT

LEARNER = """
from pitchprior import Kernel, measure_fundamental

def learn(samples, rate, pitch, *, partials: int = 3):
    hz = measure_fundamental(samples, rate, pitch)
    return Kernel([hz * n for n in range(1, partials + 1)], [1] * partials, [10] * partials)
"""


def first_layout(folder):
    with zipfile.ZipFile(ROOT / "tests/data/study-v1.zip") as archive:
        archive.extractall(folder)
    link_library(folder)


def reproduce_ours(study):
    """Migrate, and run only our settings, since the authors' need TensorFlow's slow import."""
    output = "\n".join(migrate(study.folder))
    (study.folder / "conf/grid.yaml").write_text("grid: {recipes: [ours]}\n")
    return output + study.run("pitchprior", "reproduce")


def assert_same_notes(stored, new):
    """Stored scores are no guide: they include the notes that were learnt from."""
    assert score(stored, new)["frame_f_measure"] > 99.5


def old_study(tmp_path):
    return Study(tmp_path / "study", learners=["fl"], models=["sig"], create=first_layout)


def test_values_learners_stages_results_and_runs_survive(tmp_path):
    from mlflow import MlflowClient

    study = old_study(tmp_path)
    folder = study.folder
    (folder / "mine.py").write_text(LEARNER)
    with study.params() as params:
        params["decision"]["min_duration_s"] = 0.15
        params["learners"]["mine"] = {"code": "mine.py", "partials": 7}
    pipeline = yaml.safe_load((folder / "dvc.yaml").read_text())
    pipeline["stages"]["fit"]["do"]["deps"].append("own/labels")
    pipeline["stages"]["copy"] = {
        "cmd": "cp reports/grid.json grid.txt",
        "deps": ["reports/grid.json"],
        "outs": ["grid.txt"],
    }
    (folder / "dvc.yaml").write_text(yaml.safe_dump(pipeline))
    for name in ("reports/grid.json", "outputs/earlier/metrics.json"):
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text('"earlier"')
    client = MlflowClient(f"sqlite:///{folder}/mlflow.db")
    experiment = client.create_experiment("pitchprior", (folder / "mlartifacts").as_uri())
    client.log_text(earlier := client.create_run(experiment).info.run_id, "kept", "notes.csv")
    before = {name: (folder / name).read_bytes() for name in ("params.yaml", "stages/fit.py")}
    assert "Run `pitchprior reproduce`" in study.job(fails=True)

    output = reproduce_ours(study)
    assert "has been migrated" in output and "compare them with their copies: dvc.yaml" in output
    assert (folder / "backup/1/params.yaml").read_bytes() == before["params.yaml"]
    learners = yaml.safe_load((folder / "params.yaml").read_text())["learners"]
    assert learners["mine"] == {"_target_": "mine.learn", "partials": 7}
    assert (folder / "backup/1/stages/fit.py").read_bytes() == before["stages/fit.py"]
    assert yaml.safe_load((folder / "backup/1/dvc.yaml.old").read_text()) == pipeline
    assert study.json("backup/1/reports/grid.json") == "earlier"
    assert study.json("outputs/earlier/metrics.json") == "earlier"
    assert study.json("grid.txt")["f_measure"]["sig"]["mine"] > 90
    assert (
        "own/labels" in yaml.safe_load((folder / "dvc.yaml").read_text())["stages"]["fit"]["deps"]
    )
    runs = {run.info.run_name: run for run in study.runs()}
    assert runs["sig-mine"].data.params["decision.min_duration_s"] == "0.15"
    assert runs["sig-mine"].data.params["kernel.partials"] == "7"
    assert [file.path for file in client.list_artifacts(earlier)] == ["notes.csv"]

    study.job("learner=mine", "model=spectral", "spectral.onset_threshold=0.5", "out_dir=out")
    assert study.json("out/params.json")["spectral"]["onset_threshold"] == 0.5
    assert migrate(folder) == []


def test_a_used_study_of_the_second_layout_keeps_its_learners_models_stage_and_runs(tmp_path):
    from mlflow import MlflowClient

    study = Study.unzipped(ROOT / "tests/data/study-v2.zip", tmp_path / "study")
    folder, before = study.folder, study.json("reports/grid.json")
    params, earlier = (folder / "params.yaml").read_bytes(), {r.info.run_id for r in study.runs()}
    assert "Run `pitchprior reproduce`" in study.job(fails=True)
    (folder / "kept.txt").unlink()

    output = reproduce_ours(study)
    assert (
        "has been migrated" in output and (folder / "backup/1/params.yaml").read_bytes() == params
    )
    grid = study.json("reports/grid.json")
    assert study.json("backup/1/reports/grid.json") == before
    assert grid["f_measure"] == before["f_measure"]
    assert '"partials": 7' in (folder / "kept.txt").read_text()  # the user's stage has run
    client = MlflowClient(f"sqlite:///{folder}/mlflow.db")
    assert len(earlier) == 5 and earlier < {run.info.run_id for run in study.runs()}
    assert all("notes.csv" in {f.path for f in client.list_artifacts(run)} for run in earlier)

    assert "job 2 of 2: reversed-sawtooth" in study.job("experiment=mine")
    study.job("learner=plain", "out_dir=again")
    assert_same_notes(folder / "outputs/plain/notes.csv", folder / "again/notes.csv")
    assert "Logged 0 of the" in study.run("pitchprior", "track")


def test_a_used_study_of_the_third_layout_gets_draws_and_keeps_all_its_own(tmp_path):
    study = Study.unzipped(ROOT / "tests/data/study-v3.zip", tmp_path / "study")
    folder, before = study.folder, study.json("reports/grid.json")
    params, earlier = (folder / "params.yaml").read_bytes(), {r.info.run_id for r in study.runs()}
    assert "Run `pitchprior reproduce`" in study.run("python", "stages/evaluate.py", fails=True)
    (folder / "kept.txt").unlink()
    recipe = folder / "conf/recipe/paper.yaml"  # an edit of the user's, which spares the test time
    text = recipe.read_text().replace("inducing_every: 100", "inducing_every: 800")
    recipe.write_text(text.replace("iterations: 25", "iterations: 1"))

    output = study.run("pitchprior", "reproduce")
    assert (
        "has been migrated" in output and (folder / "backup/1/params.yaml").read_bytes() == params
    )
    text = (folder / "params.yaml").read_text()
    assert yaml.safe_load(text)["learners"]["ml"]["iterations"] == 1500 and "# of L-BFGS" in text
    grid = study.json("reports/grid.json")
    assert study.json("backup/1/reports/grid.json") == before and grid.keys() > before.keys()
    for file in folder.glob("backup/1/reports/notes/*.csv"):
        assert_same_notes(file, folder / "reports/notes" / file.name)
    assert {name: len(draws) for name, draws in grid["draws"]["sig"].items()} == dict.fromkeys(
        before["reproduced"]["sig"], 5
    )
    assert '"partials": 7' in (folder / "kept.txt").read_text()  # the user's stage has run
    assert len(earlier) == 16 and earlier < {run.info.run_id for run in study.runs()}

    for name, overrides in {
        "few": ("learner=few", "model=brief"),
        "steady": ("learner=flat", "model=steady"),
    }.items():
        study.job(*overrides, "out_dir=again")
        assert_same_notes(folder / f"outputs/{name}/notes.csv", folder / "again/notes.csv")
    assert ScoredCell.load(folder / "outputs/hasty").tallies[0].shape[:3] == (1, 2, 3)
    assert "Logged 0 of the" in study.run("pitchprior", "track")


PREDICT = """
import mlflow, pandas
mlflow.set_tracking_uri("sqlite:///mlflow.db")
audio = pandas.DataFrame({"audio": ["own/audio/duet.flac"]})
for name, uri in {"groups": "models:/groups/1", "steady": "models:/steady/1",
                  "spectral": "outputs/spectral/model"}.items():
    notes = mlflow.pyfunc.load_model(uri).predict(audio)
    notes.iloc[:, :3].to_csv(f"{name}.csv", index=False)
"""


def test_a_used_study_of_the_fourth_layout_keeps_its_plugins_runs_and_models(tmp_path):
    study = Study.unzipped(ROOT / "tests/data/study-v4.tar.xz", tmp_path / "study")
    folder, earlier = study.folder, {run.info.run_id for run in study.runs()}
    assert "Run `pitchprior reproduce`" in study.job(fails=True)
    assert "has been migrated" in study.run("pitchprior", "reproduce")
    stored = list(folder.glob("backup/1/reports/notes/*.csv"))
    assert len(stored) == 9 and len(earlier) == 16
    for file in stored:
        assert_same_notes(file, folder / "reports/notes" / file.name)
    assert earlier < {run.info.run_id for run in study.runs()}
    assert "Logged 0 of the 7" in study.run("pitchprior", "track")

    study.job("data=concerts", "learner=generic", "model=spectral", "out_dir=again")
    assert study.json("again/metrics.json")["f_measure"] == pytest.approx(
        study.json("outputs/concerts/metrics.json")["f_measure"], abs=5
    )
    study.job("learner=plain", "model=steady", "out_dir=again")
    assert_same_notes(folder / "outputs/steady/notes.csv", folder / "again/notes.csv")
    (folder / "own/models/lengths.py").write_text("END = 1.3")
    study.run("python", "-c", PREDICT)
    for name in ("groups", "steady"):
        assert_same_notes(folder / f"outputs/{name}/notes.csv", folder / f"{name}.csv")
    # That release logged no networks, so the model runs with today's, which end notes otherwise.
    scores = score(folder / "outputs/spectral/notes.csv", folder / "spectral.csv")
    assert scores["note_f_measure"] == 100 and scores["frame_f_measure"] > 97


def test_an_interrupted_migration_can_be_run_again(tmp_path):
    study = old_study(tmp_path)
    migrate(study.folder)
    after = (study.folder / "dvc.yaml").read_text()
    (study.folder / "stages/layout.json").unlink()  # which is written last
    assert migrate(study.folder)
    assert yaml.safe_load((study.folder / "dvc.yaml").read_text()) == yaml.safe_load(after)
    assert (study.folder / "backup/1/conf/stage.yaml").exists()


def test_a_clone_and_a_new_folder_are_left_alone(study):
    assert migrate(ROOT) == migrate(study.folder) == []
