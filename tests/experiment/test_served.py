"""The model that a run logs."""

import json
import shutil
import sys

import numpy as np
import pandas as pd
import pytest
import soundfile
import yaml

import pitchprior
from pitchprior import Note, PitchpriorError, read_notes
from studies import load_config
from support import note_f

OWN = """
from pitchprior import Note
import lengths

def transcribe(samples, rate, instrument, *, pitch: int = 60, keys: dict = {}):
    return [Note(0.05, lengths.END, pitch)]
"""
REGISTER = """
import mlflow
mlflow.set_tracking_uri("sqlite:///mlflow.db")
mlflow.register_model("runs:/{run}/model", "duet")
"""
LOAD = """
import json, mlflow, pandas
mlflow.set_tracking_uri("sqlite:///mlflow.db")
for uri in {uris}:
    notes = mlflow.pyfunc.load_model(uri).predict(pandas.DataFrame({{"audio": ["duet.wav"]}}))
    print("NOTES", json.dumps(notes.iloc[:, :3].values.tolist()))
"""


@pytest.mark.parametrize("model", ["sig", "loo", "spectral", "nmf"])
def test_a_jobs_model_finds_the_jobs_notes_at_any_level(study, model):
    from mlflow.pyfunc import load_model

    study.cell(model=model)
    samples, rate = soundfile.read(audio := study.folder / "own/audio/duet.wav")
    soundfile.write(quiet := study.folder / "quiet.wav", samples / 16, rate, "FLOAT")
    soundfile.write(silence := study.folder / "silence.wav", 0 * samples, rate)
    loaded = load_model(str(study.folder / "out/model"))
    found = loaded.predict(pd.DataFrame({"audio": list(map(str, [audio, quiet, silence]))}))
    assert list(found) == loaded.metadata.get_output_schema().input_names()
    expected = [(n.start, n.end, n.pitch) for n in read_notes(study.folder / "out/notes.csv")]
    assert set(found.audio) == {str(audio), str(quiet)}
    for _, notes in found.groupby("audio"):
        assert list(notes.iloc[:, :3].round(4).itertuples(index=False, name=None)) == expected


def test_models_load_from_a_copy_of_the_study_and_from_its_registry(study, tmp_path):
    (study.folder / "own/models/lengths.py").write_text("END = 0.5")
    study.add_plugin("model", "mine", OWN, "transcribe", pitch=64, keys={"C#4": 1, "C?4": 2})
    study.job("-m", "model=sig,mine", "out_dir=out", DVC_EXP_NAME="brisk-lark", LOGNAME="pat")
    runs = {run.info.run_name: run for run in study.runs()}
    tags, params = runs["mine-fl"].data.tags, runs["mine-fl"].data.params
    assert (params["model_options.keys.C_4"], params["model_options.keys.C_4 2"]) == ("1", "2")
    assert (tags["mlflow.source.name"], tags["dvc.experiment"]) == ("stages/run.py", "brisk-lark")
    assert runs["mine-fl"].info.user_id == "pat"
    study.run("python", "-c", REGISTER.format(run=runs["sig-fl"].info.run_id))

    copy = study.copied_to(tmp_path / "copy")
    expected = read_notes(study.folder / "out/0/notes.csv")
    (copy.folder / "own/audio/duet.wav").rename(copy.folder / "duet.wav")
    for folder in (study.folder, copy.folder / "own"):
        shutil.rmtree(folder)
    copy.run("pitchprior", "track", "--results", "out")
    uris = [
        *(f"runs:/{runs[n].info.run_id}/model" for n in ("sig-fl", "mine-fl")),
        "models:/duet/1",
    ]
    output = copy.run("python", "-c", LOAD.format(uris=uris))
    sig, mine, registered = (json.loads(each.splitlines()[0]) for each in output.split("NOTES")[1:])
    assert note_f(expected, [Note(*row) for row in sig]) == 100 and registered == sig
    assert mine == [[0.05, 0.5, 64]]
    assert not [f for f in copy.folder.glob("mlartifacts/**/*") if f.suffix in (".pkl", ".pyc")]


def test_mlflows_variable_names_the_experiment_unless_params_does(study, monkeypatch):
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "thesis")
    assert load_config(study.folder).params.tracking.branch("beats").name == "thesis-beats"
    assert load_config(study.folder, {"tracking.experiment": "mine"}).params.tracking.name == "mine"
    study.cell()
    (run,) = study.runs(experiment="thesis")
    assert run.info.status == "FINISHED"


VERSIONED = """
from pathlib import Path
import yaml
from pitchprior import Note

def transcribe(samples, rate, instrument, *, start: Path):
    from versioned_ends import END
    return [Note(yaml.safe_load(start.read_text()), END, {pitch})]
"""


def test_each_version_of_a_model_runs_its_own_code_and_inputs(study, monkeypatch):
    from mlflow.pyfunc import load_model

    with study.params() as params:
        params["models"]["mine"] = {"_target_": "versioned.transcribe", "start": "start.txt"}
    versions, loaded = [[0.1, 0.5, 60], [0.25, 0.75, 64]], []
    monkeypatch.syspath_prepend(study.folder)
    for start, end, pitch in versions:
        (study.folder / "versioned.py").write_text(VERSIONED.format(pitch=pitch) + "#" * pitch)
        (study.folder / "versioned_ends.py").write_text(f"END = {end}")
        (study.folder / "start.txt").write_text(str(start))
        study.job("model=mine", "out_dir=out")
        loaded.append(load_model(str(study.folder / "out/model")))
    audio = pd.DataFrame({"audio": [str(study.folder / "own/audio/duet.wav")]})
    assert [model.predict(audio).iloc[0, :3].tolist() for model in 2 * loaded] == 2 * versions
    assert "versioned" not in sys.modules

    lines = (study.folder / "out/model/requirements.txt").read_text().splitlines()
    assert {f"numpy=={np.__version__}", f"PyYAML=={yaml.__version__}"} <= set(lines)
    assert all(line.startswith("#") for line in lines if "pitchprior" in line.lower())
    assert loaded[0].metadata.metadata == {"pitchprior_version": pitchprior.__version__}


@pytest.mark.parametrize("name", ["confidence.json", "second_look.json", "generic.json"])
def test_a_model_reads_its_own_copy_of_the_shipped_weights(study, name):
    from mlflow.pyfunc import load_model

    study.cell(model="spectral")
    (study.folder / "out/model/data/weights" / name).write_text("damaged")
    model = load_model(str(study.folder / "out/model"))
    with pytest.raises(PitchpriorError, match=f"weights/{name}"):
        model.predict(pd.DataFrame({"audio": [str(study.folder / "own/audio/duet.wav")]}))
    assert pitchprior.transcribe(study.folder / "own/audio/duet.wav")


def test_a_model_holds_its_packages_and_its_workers_can_load_it(study):
    from mlflow.pyfunc import load_model

    (package := study.folder / "lab").mkdir()
    (package / "__init__.py").write_text("from . import keys\nkeys.PITCH = 64")
    (package / "keys.py").write_text("PITCH = 60")
    (package / "method.py").write_text(
        "from pitchprior import Note\nfrom . import keys\n"
        "def transcribe(samples, rate, instrument): return [Note(0, 1, keys.PITCH)]"
    )
    (study.folder / "own/models/loose.py").write_text(
        "from lab.method import transcribe as base\n"
        "def transcribe(samples, rate, instrument): return base(samples, rate, instrument)"
    )
    with study.params() as params:
        loose = {"_target_": "pitchprior.experiment.FunctionModel"}
        params["models"]["loose"] = loose | {"transcribe": "own/models/loose.py:transcribe"}
        params["models"]["packaged"] = {"_target_": "lab.method.transcribe"}
    workers = ("hydra/launcher=joblib", "hydra.launcher.n_jobs=2")
    study.job("-m", "model=packaged,loose", *workers, "out_dir=out")
    audio = pd.DataFrame({"audio": [str(study.folder / "own/audio/duet.wav")]})
    for job in "01":
        model = load_model(str(study.folder / "out" / job / "model"))
        assert model.predict(audio).pitch_midi.tolist() == [64]
