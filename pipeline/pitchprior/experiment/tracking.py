"""The one module that talks to MLflow."""

import json
import os
import socket
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil
from filelock import FileLock

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import require_writable
from pitchprior.experiment import store
from pitchprior.experiment.config import Tracking

_HOST, _PROCESS, _FINGERPRINT = "pitchprior.host", "pitchprior.process", "pitchprior.fingerprint"


class TrackingError(PitchpriorError):
    """MLflow failed. The results on disk are whole."""


@dataclass(frozen=True)
class Record:
    """The content of a run."""

    params: Mapping[str, Any] = field(default_factory=dict)  # nested keys are joined by dots
    metrics: Mapping[str, float] = field(default_factory=dict)
    series: Mapping[str, Sequence[float]] = field(default_factory=dict)
    tags: Mapping[str, str] = field(default_factory=dict)
    files: Sequence[Path] = ()


class Tracker:
    def __init__(self, settings: Tracking, root: Path) -> None:
        self.uri = store.tracking_uri(settings.uri, root)
        store.require_reachable(self.uri)
        for name, value in store.MLFLOW_ENVIRONMENT.items():
            os.environ.setdefault(name, value)
        from mlflow import MlflowClient

        self._commit = _commit(root)
        lock: AbstractContextManager[Any] = nullcontext()
        location = None
        if database := store.sqlite_file(self.uri):
            require_writable(database.parent)
            lock = FileLock(f"{database}.lock")  # two creators of one database crash
            location = (database.parent / "mlartifacts").as_uri()
        with self._explained(), lock:
            self._client = MlflowClient(self.uri)
            self.experiment_id = self._experiment(settings.experiment, location)
            self._close_abandoned_runs()

    def start(self, name: str, parent: str | None = None, fingerprint: str = "") -> str:
        tags = {_HOST: socket.gethostname(), _PROCESS: _process_key(os.getpid())}
        optional = {
            "mlflow.parentRunId": parent,
            "mlflow.source.git.commit": self._commit,
            _FINGERPRINT: fingerprint,
        }
        tags |= {key: value for key, value in optional.items() if value}
        with self._explained():
            return self._client.create_run(self.experiment_id, None, tags, name).info.run_id

    def finish(self, run: str, record: Record, status: str = "FINISHED") -> None:
        """The status is set last, so a run that looks finished is whole."""
        from mlflow.entities import Metric, Param, RunTag

        now = round(1000 * time.time())
        metrics = [Metric(key, value, now, 0) for key, value in record.metrics.items()]
        for key, values in record.series.items():
            metrics += [Metric(key, value, now, step) for step, value in enumerate(values, 1)]
        params = [Param(key, str(value)) for key, value in _flat(record.params)]
        tags = [RunTag(key, value[:4000]) for key, value in record.tags.items()]
        with self._explained():
            self._client.log_batch(run, metrics, params, tags)
            for file in record.files:
                self._client.log_artifact(run, str(file))
            self._client.set_terminated(run, status)

    def log(self, name: str, record: Record, fingerprint: str = "") -> str:
        run = self.start(name, fingerprint=fingerprint)
        self.finish(run, record)
        return run

    def find(self, fingerprint: str) -> str | None:
        """A finished run that was logged with this hexadecimal fingerprint."""
        query = f"tags.`{_FINGERPRINT}` = '{fingerprint}' and attributes.status = 'FINISHED'"
        with self._explained():
            found = self._client.search_runs([self.experiment_id], query, max_results=1)
        return found[0].info.run_id if found else None

    def save_view(self, name: str, view: Mapping[str, Any]) -> str:
        """Store a layout of the UI's table of runs. Returns the path of the page that shows it."""
        with self._explained():
            tag = f"mlflow.sharedViewState.{name}"
            self._client.set_experiment_tag(self.experiment_id, tag, json.dumps(view))
        query = f"workflowType=machine_learning&viewStateShareKey={name}"
        return f"/#/experiments/{self.experiment_id}/runs?{query}"

    def _experiment(self, name: str, location: str | None) -> str:
        from mlflow.exceptions import MlflowException

        if self._client.get_experiment_by_name(name) is None:
            try:
                kind = {"mlflow.experimentKind": "custom_model_development"}
                return self._client.create_experiment(name, location, kind)
            except MlflowException as error:  # another job was first
                if error.error_code != "RESOURCE_ALREADY_EXISTS":
                    raise
        return self._client.get_experiment_by_name(name).experiment_id

    def _close_abandoned_runs(self) -> None:
        for run in self._client.search_runs([self.experiment_id], "attributes.status = 'RUNNING'"):
            host, process = run.data.tags.get(_HOST), run.data.tags.get(_PROCESS, "")
            if host == socket.gethostname() and process != _process_key(int(process.split("@")[0])):
                self._client.set_terminated(run.info.run_id, "KILLED")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # MLflow lets through those of SQLAlchemy, requests and the OS
            cause = " ".join(str(error).replace(self.uri, "").split())[:200]
            raise TrackingError(
                f"{store.without_password(self.uri)}: logging to MLflow failed ({cause}). "
                "Results on disk are kept. Check the store or server, and run again to log them."
            ) from error


def _process_key(pid: int) -> str:
    """With its start time, because process ids are reused."""
    try:
        process = psutil.Process(pid)
        alive = process.status() != psutil.STATUS_ZOMBIE
        return f"{pid}@{process.create_time() - psutil.boot_time():.1f}" if alive else "ended"
    except psutil.Error:
        return "ended"


def _commit(root: Path) -> str | None:
    try:
        command = ["git", "rev-parse", "HEAD"]
        return subprocess.check_output(
            command, cwd=root, text=True, stderr=subprocess.DEVNULL
        ).strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
