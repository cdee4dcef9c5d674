"""Nothing private reaches the store, its artifacts or a job's folder."""

import re

import pandas as pd
import pytest

from pitchprior import PitchpriorError

MODEL = """
from pathlib import Path
from pitchprior import Note

def transcribe(samples, rate, instrument, *, url: str, token: str, table: Path, more: list = []):
    if url == "local":
        url = Path(".env").read_text() + Path("notes.py").read_text()
    assert "secret" in token and "secret" in table.read_text(), "it was not given the real values"
    if url.endswith("fail"):
        raise OSError(f"{url} refused {token}")
    return [Note(1.25, 1.75, 60)]
"""
LEARNER = """
from pitchprior.learners import tm

def learn(samples, rate, pitch, *, source: str, pin: int = 0):
    assert "secret" in source
    return tm.learn(samples, rate, pitch)
"""
PIN = "4821397715"
SECRET = re.compile(rf"secret-\d+|{PIN}".encode())


@pytest.fixture
def private(study):
    folder = study.folder
    (folder / "mine.py").write_text(MODEL)
    (folder / "remote.py").write_text(LEARNER)
    (folder / ".gitignore").write_text((folder / ".gitignore").read_text() + ".env\nkeys.txt\n")
    with study.params() as params:
        params["learners"]["remote"] = {"_target_": "remote.learn", "source": "", "pin": 0}
    study.commit()
    with study.params() as params:
        params["learners"]["remote"]["source"] = "https://ann:secret-1@127.0.0.1/kernels"
    (folder / "conf/model/mine.yaml").write_text(
        "_target_: mine.transcribe\nurl: https://127.0.0.1/?api_key=secret-2\n"
        "token: ${oc.env:TOKEN}\ntable: keys.txt\n"
    )
    untracked = (".env", "keys.txt", "notes.py", "login.yaml", "venv/lib/a.py", "out/model/a.txt")
    for number, name in enumerate(untracked, 10):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"password: 'secret-{number}'\n")
    return study


def leaks(study):
    places = ("mlflow.db", "mlartifacts/**/*", "outputs/**/*", "out/**/*", "sweep/**/*")
    files = [file for each in places for file in study.folder.glob(each) if file.is_file()]
    return {
        file.relative_to(study.folder).as_posix(): set(found)
        for file in files
        if (found := SECRET.findall(file.read_bytes()))
    }


def test_no_planted_secret_is_found(private, monkeypatch):
    from mlflow.pyfunc import load_model

    variables = {"TOKEN": "secret-3", "PIN": PIN}
    cell = (
        "learner=remote",
        "model=mine",
        "learner.pin=${oc.env:PIN}",
        "study.value=${oc.env:PIN}",
    )
    private.job(*cell, "+model.more=[https://bo:secret-4@127.0.0.1]", "out_dir=out", **variables)
    urls = "model.url=https://cy:secret-5@127.0.0.1/a,https://cy:secret-6@127.0.0.1/fail"
    private.job("-m", *cell, urls, "out_dir=sweep", fails=True, **variables)
    private.run("pitchprior", "track", "--results", "out")
    assert leaks(private) == {"out/model/a.txt": {b"secret-15"}}  # where the user put it

    *_, first = runs = private.runs()
    assert sorted(run.info.status for run in runs) == ["FAILED"] * 2 + ["FINISHED"] * 2
    assert first.data.params["kernel.source"] == "https://***@127.0.0.1/kernels"
    assert first.data.params["model_options.token"] == "${oc.env:TOKEN}"
    assert "127.0.0.1/kernels" in (private.folder / "out/uncommitted.patch").read_text()

    model = str(private.folder / "out/model")
    with pytest.raises(
        PitchpriorError, match="as JSON in the environment variable PITCHPRIOR_MORE"
    ):
        load_model(model)
    for name, value in (variables | {"PITCHPRIOR_MORE": "[]", "PITCHPRIOR_URL": "a"}).items():
        monkeypatch.setenv(name, value)
    audio = pd.DataFrame({"audio": [str(private.folder / "own/audio/duet.wav")]})
    assert load_model(model).predict(audio).pitch_midi.tolist() == [60]
    (private.folder / "keys.txt").write_text("another")
    with pytest.raises(PitchpriorError, match=r"keys\.txt: the model needs this file as it was"):
        load_model(model)


def test_dvc_caches_no_password(private):
    private.run("python", "stages/imports.py")
    note = (private.folder / "artifacts/imports/learners.json").read_bytes()
    assert b"remote.py" in note and not SECRET.search(note)
