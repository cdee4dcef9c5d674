"""Studies whose paths mean something else in a URI."""

import sqlite3
import uuid
from contextlib import closing

import pytest

from pitchprior.core.errors import PitchpriorWarning
from pitchprior.experiment.config.sections import Tracking
from pitchprior.experiment.tracking import sqlite, store, stray
from pitchprior.experiment.tracking.record import Record
from pitchprior.experiment.tracking.tracker import Tracker
from studies import empty_store

DATASET = {"name": "duet", "digest": "a"}
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::UserWarning")]


@pytest.fixture(autouse=True)
def quick_stores(monkeypatch):
    content = empty_store()
    monkeypatch.setattr(sqlite, "create", lambda database, _: database.write_bytes(content))


def tracker(folder, uri=None):
    return Tracker(Tracking(uri=uri, experiment="pitchprior"), folder)


def log(folder, name, uri=None):
    opened, contents = tracker(folder, uri), {"dataset": DATASET, "files": ["notes.csv"]}
    (folder / "notes.csv").write_text(name)
    record = Record(name, uuid.uuid4().hex, {"model": name}, {"f_measure": 90}, **contents)
    opened.log(record, folder)


def log_as_released(folder, name, opened_file):
    """The release made an empty store in the study, and logged to `opened_file`."""
    from mlflow import MlflowClient

    for file in (folder / "mlflow.db", opened_file):
        file.parent.mkdir(exist_ok=True)
        if not file.exists():
            file.write_bytes(empty_store())
    client = MlflowClient(f"sqlite:///{folder}/mlflow.db")
    if not client.get_experiment_by_name("pitchprior"):
        client.create_experiment("pitchprior", (folder / "mlartifacts").as_uri())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sqlite, "former_folder", lambda *_: None)
        log(folder, name, f"sqlite:///{opened_file}")


def names(folder):
    """Of the runs that are whole, with their artifacts inside `folder`."""
    from mlflow import MlflowClient

    opened = tracker(folder)
    runs = MlflowClient(opened.uri).search_runs([opened.experiment_id])
    for run in runs:
        artifacts = folder / "mlartifacts" / run.info.run_id / "artifacts"
        assert run.info.status == "FINISHED" and run.info.artifact_uri == artifacts.as_uri()
        assert [(d.dataset.name, d.dataset.digest) for d in run.inputs.dataset_inputs] == [
            ("duet", "a")
        ]
        assert (artifacts / "notes.csv").read_text() == run.data.params["model"]
    return sorted(run.data.params["model"] for run in runs)


def recovered(folder):
    with pytest.warns(PitchpriorWarning, match="an earlier release logged this study's runs"):
        tracker(folder)
    return names(folder)


@pytest.mark.parametrize("name", ["a%20b", "what? #1 at 100%"])
def test_the_store_and_its_artifacts_stay_in_the_study(tmp_path, name):
    log(tmp_path / name, "one")
    assert names(tmp_path / name) == ["one"] and list(tmp_path.iterdir()) == [tmp_path / name]


def test_a_configured_address_is_read_as_mlflow_reads_it(tmp_path):
    uri = store.tracking_uri("sqlite:///my%20runs.db?timeout=9", tmp_path / "a?b")
    assert store.sqlite_file(uri) == tmp_path / "a?b/my runs.db" and uri.endswith("?timeout=9")


def test_studies_that_shared_a_stray_store_each_keep_its_runs(tmp_path):
    studies, shared = [tmp_path / "a?1", tmp_path / "a?2"], tmp_path / "a"
    for number, study in enumerate(studies):
        log_as_released(study, str(number), shared)
    before = shared.read_bytes()
    assert [recovered(study) for study in studies] == [["0", "1"]] * 2
    assert shared.read_bytes() == before


def test_a_neighbour_keeps_its_store_and_its_later_runs(tmp_path):
    study, neighbour = tmp_path / "a%20b", tmp_path / "a b"
    log(neighbour, "theirs")
    log_as_released(study, "ours", neighbour / "mlflow.db")
    assert recovered(study) == ["ours", "theirs"]
    log(neighbour, "later")
    assert names(study) == ["ours", "theirs"] and names(neighbour) == ["later", "ours", "theirs"]


@pytest.mark.parametrize("is_moved", [False, True], ids=["new", "moved"])
def test_a_study_that_never_strayed_takes_nothing_from_a_neighbour(tmp_path, is_moved):
    log(tmp_path / "a b", "theirs")
    log(first := tmp_path / ("first" if is_moved else "a%20b"), "ours")
    assert names(first.rename(tmp_path / "a%20b")) == ["ours"]


def test_stray_runs_join_those_of_the_study_wholly_or_not_at_all(tmp_path, monkeypatch):
    def interrupted(connection, table, values, insert=stray._insert):
        insert(connection, table, values)
        if table == "runs":
            raise KeyboardInterrupt

    log(tmp_path / "first", "before")
    study = (tmp_path / "first").rename(tmp_path / "a?b")
    log_as_released(study, "after", tmp_path / "a")
    before = (study / "mlflow.db").read_bytes()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(stray, "_insert", interrupted)
        tracker(study)
    assert (study / "mlflow.db").read_bytes() == before
    assert recovered(study) == ["after", "before"]


def test_a_stray_store_of_another_schema_is_reported_and_tried_again(tmp_path):
    def rename_schema(expression):
        with closing(sqlite3.connect(tmp_path / "a")) as connection, connection:
            connection.execute(f"UPDATE alembic_version SET version_num = {expression}")

    log_as_released(tmp_path / "a?b", "old", tmp_path / "a")
    rename_schema("'x' || version_num")
    with pytest.warns(PitchpriorWarning, match="cannot be copied .* schemas differ"):
        log(tmp_path / "a?b", "new")
    rename_schema("substr(version_num, 2)")
    assert recovered(tmp_path / "a?b") == ["new", "old"]


def test_a_file_that_is_no_store_is_left_alone(tmp_path):
    (tmp_path / "a").write_text("my notes")
    log(tmp_path / "a?b", "one")
    assert (tmp_path / "a").read_text() == "my notes"


def test_a_path_that_is_not_utf_8_is_reported_and_its_artifacts_are_fetched(tmp_path):
    with pytest.warns(PitchpriorWarning, match="Rename it"):
        log(tmp_path / "caf\udce9", "one")
    assert names((tmp_path / "caf\udce9").rename(tmp_path / "café")) == ["one"]
