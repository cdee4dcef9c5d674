"""The store: its making, its moves, and servers on loopback."""

import json
import re
import shutil
import sqlite3
import ssl
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler

import pytest

from pitchprior.core.errors import PitchpriorError, PitchpriorWarning
from pitchprior.experiment.config.sections import Tracking
from pitchprior.experiment.tracking import sqlite
from pitchprior.experiment.tracking.record import Record
from pitchprior.experiment.tracking.tracker import Tracker, TrackingError
from pitchprior.experiment.tracking.ui import serve
from support import free_port, serving


def tracker(folder, uri=None):
    return Tracker(Tracking(uri=uri, experiment="pitchprior"), folder)


def artifacts(study, run):
    from mlflow import MlflowClient

    client = MlflowClient(f"sqlite:///{study.folder}/mlflow.db")
    return {file.path for file in client.list_artifacts(run.info.run_id)}


def rewind(study):
    """As if a migration had changed the tables, and was cut off before it said so."""
    with closing(sqlite3.connect(study.folder / "mlflow.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '451aebb31d03'")
        connection.execute("DELETE FROM experiments WHERE name = 'Default'")


class Mlflow(BaseHTTPRequestHandler):
    """Enough of a tracking server to open an experiment."""

    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        body = json.dumps({"experiment": {"experiment_id": "7", "lifecycle_stage": "active"}})
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body.encode())

    do_POST = do_GET


@contextmanager
def self_signed(folder):
    from werkzeug.serving import make_ssl_devcert

    certificate, key = make_ssl_devcert(str(folder / "server"), host="localhost")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with serving(Mlflow, context) as port:
        yield f"https://localhost:{port}", certificate


def test_an_interrupt_while_the_store_is_made_leaves_none(tmp_path):
    def interrupted(file):
        file.write_text("half")
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sqlite.create(tmp_path / "mlflow.db", interrupted)
    assert not list(tmp_path.iterdir())


def test_a_broken_store_that_holds_runs_is_kept(study, tmp_path):
    study.cell()
    other = study.copied_to(tmp_path / "other")
    rewind(other)
    with pytest.raises(TrackingError, match=r"mlflow\.db"):
        other.cell()
    with closing(sqlite3.connect(other.folder / "mlflow.db")) as connection:
        assert connection.execute("SELECT count(*) FROM runs").fetchone() == (1,)


@pytest.mark.parametrize("moved", [True, False], ids=["moved", "copied"])
def test_artifacts_follow_their_folder(study, tmp_path, moved):
    study.cell()
    other = study.copied_to(tmp_path / "another place")
    if moved:
        shutil.rmtree(study.folder)
    other.cell(model="loo")
    assert [("notes.csv" in artifacts(other, run)) for run in other.runs()] == [True, True]
    assert len(list(other.folder.glob("mlartifacts/*/artifacts"))) == 2
    assert len(list(study.folder.glob("mlartifacts/*/artifacts"))) == (0 if moved else 1)


def test_artifacts_that_an_earlier_release_left_in_the_old_place_are_fetched(study, tmp_path):
    study.cell()
    other = study.copied_to(tmp_path / "other")
    shutil.rmtree(other.folder / "mlartifacts")
    tracker(other.folder)
    shutil.rmtree(study.folder)
    assert "notes.csv" in artifacts(other, other.runs()[0])


def test_a_job_that_missed_the_store_is_logged_later_and_once(study, cli, monkeypatch):
    def down(*_):
        raise TrackingError("the server is down.")

    with monkeypatch.context() as patch, pytest.warns(PitchpriorWarning, match="pitchprior track"):
        patch.setattr(Tracker, "log", down)
        score = study.cell().metrics["f_measure"]
    command = ("track", study.folder, "--results", study.folder / "out")
    assert "Logged 1 of the 1" in cli(*command) and "Logged 0 of the 1" in cli(*command)
    (run,) = study.runs()
    assert (run.info.status, run.data.metrics["f_measure"]) == ("FINISHED", score)
    assert "notes.csv" in artifacts(study, run)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Unverified HTTPS")
@pytest.mark.parametrize("setting", ["INSECURE_TLS", "SERVER_CERT_PATH"])
def test_mlflows_own_tls_settings_hold(tmp_path, monkeypatch, setting):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    with self_signed(tmp_path) as (uri, certificate):
        with pytest.raises(TrackingError, match="certificate"):
            tracker(tmp_path, uri)
        monkeypatch.setenv(
            f"MLFLOW_TRACKING_{setting}", "true" if "TLS" in setting else certificate
        )
        assert tracker(tmp_path, uri).experiment_id == "7"


@pytest.mark.slow
def test_databricks_is_left_to_mlflow(tmp_path, monkeypatch):
    with serving(Mlflow) as port:
        monkeypatch.setenv("DATABRICKS_HOST", f"http://127.0.0.1:{port}")
        monkeypatch.setenv("DATABRICKS_TOKEN", "token")
        monkeypatch.setenv("MLFLOW_ENABLE_DB_SDK", "false")
        assert tracker(tmp_path, "databricks").experiment_id == "7"


@pytest.mark.slow
def test_a_plain_folder_is_refused_with_mlflows_reason(tmp_path):
    with pytest.raises(PitchpriorError, match="filesystem"):
        tracker(tmp_path, str(tmp_path / "runs"))


@pytest.mark.slow
@pytest.mark.parametrize("mark", ["#", "/", "?", "@", "%23", "["])
@pytest.mark.parametrize("scheme", ["http://", "sqlite://", "unknown://", ""])
def test_no_part_of_a_password_is_in_an_error(tmp_path, scheme, mark):
    host = f"127.0.0.1:{free_port()}"
    with pytest.raises(TrackingError, match=host) as caught:
        tracker(tmp_path, f"{scheme}localhost:Zq9{mark}xK7@{host}")
    assert not re.search("zq9|xk7", str(caught.value), re.IGNORECASE)
    assert ("%3F" in str(caught.value)) == (mark in "#/?@")


@pytest.mark.slow
def test_no_password_of_a_proxy_is_in_an_error(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.setenv("http_proxy", f"http://localhost:Zq9#xK7@127.0.0.1:{free_port()}")
    with pytest.raises(TrackingError) as caught:
        tracker(tmp_path, f"http://127.0.0.1:{free_port()}")
    assert not re.search("Zq9|xK7", str(caught.value))


@pytest.mark.slow
def test_the_link_to_a_server_has_no_login(tmp_path, capsys):
    with serving(Mlflow) as port:
        uri = f"http://ann:Zq9@xK7@127.0.0.1:{port}/ann@lab/"
        serve(Tracking(uri=uri, experiment="pitchprior"), tmp_path, 0)
    assert capsys.readouterr().out.startswith(f"http://127.0.0.1:{port}/ann@lab/#/experiments/7")


def test_jobs_that_log_a_new_data_set_at_once_all_finish(study):
    trackers, together = [tracker(study.folder) for _ in range(3)], threading.Barrier(3)

    def log(each, digest):
        record = Record("job", uuid.uuid4().hex, dataset={"name": "duet", "digest": digest})
        each.start(record)
        together.wait()
        return each.log(record, study.folder)

    with ThreadPoolExecutor(3) as pool:
        for digest in "abcdef":
            list(pool.map(log, trackers, digest * 3))
    runs = [(run.info.status, len(run.inputs.dataset_inputs)) for run in study.runs()]
    assert runs == [("FINISHED", 1)] * 18


@pytest.mark.parametrize("kept", [0, 4096])
def test_a_damaged_store_is_called_so_without_sql(study, kept):
    content = (database := study.folder / "mlflow.db").read_bytes()
    database.write_bytes(damaged := content[:kept] + b"?" * (len(content) - kept))
    with pytest.raises(
        PitchpriorError, match=r"mlflow\.db: it is damaged .* move it away"
    ) as caught:
        study.cell()
    assert "SQL" not in str(caught.value) and database.read_bytes() == damaged
