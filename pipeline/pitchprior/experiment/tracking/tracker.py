"""Logging to MLflow. No other module imports it."""

import json
import os
import platform
import re
import shutil
import socket
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import Any
from urllib.request import getproxies

import psutil
from filelock import FileLock

from pitchprior.core.console import printable, warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import require_writable
from pitchprior.core.uris import escaping_advice, redacted, redacted_cause
from pitchprior.experiment.config.sections import Tracking
from pitchprior.experiment.config.values import flattened
from pitchprior.experiment.tracking import sqlite, store
from pitchprior.experiment.tracking.model_folder import MANIFEST, model_files
from pitchprior.experiment.tracking.provenance import user_name
from pitchprior.experiment.tracking.record import MODEL, Record
from pitchprior.experiment.tracking.stray import recover_runs

_HOST, _PROCESS, _KEY = "pitchprior.host", "pitchprior.process", "pitchprior.fingerprint"
_NAME, _NOTE, _OUR_NOTE = "mlflow.runName", "mlflow.note.content", "pitchprior.note"
_CHECK_STORE = (
    "Check the address, or unset tracking.uri and MLFLOW_TRACKING_URI to use the local store."
)
_RESULTS_KEPT = "Results on disk are kept, and need not be computed again."
_DAMAGED = (
    "Restore it from a backup, or move it away. `dvc repro` and `pitchprior track` then log the "
    "results on disk to a new store."
)


class TrackingError(PitchpriorError):
    """MLflow failed. The results on disk are not affected."""


class Tracker:
    """A client for one MLflow experiment, created if needed. Failures raise `TrackingError`."""

    def __init__(self, settings: Tracking, root: Path) -> None:
        self.uri = store.tracking_uri(settings.uri, root)
        for name, value in store.MLFLOW_ENVIRONMENT.items():
            os.environ.setdefault(name, value)
        database = store.sqlite_file(self.uri)
        if database:
            require_writable(database.parent)
        with self._explained(_CHECK_STORE):
            if database:
                with FileLock(f"{database}.lock"):  # creating a database twice at once crashes
                    self._client = _local_client(self.uri, database)
                    location = (database.parent / sqlite.ARTIFACTS).as_uri()
                    self.experiment_id = self._experiment(settings.name, location)
            else:
                self._client = _client(self.uri)
                self.experiment_id = self._experiment(settings.name, None)
            self._close_abandoned_runs()

    def start(self, record: Record) -> str:
        """Return the id of the run with this record's key, starting a new run if there is none."""
        with self._explained(_RESULTS_KEPT):
            if run := self._find(record.key):
                return run.info.run_id
            tags = {_HOST: socket.gethostname(), _PROCESS: _process_key(os.getpid())}
            tags["mlflow.user"] = printable(user_name())
            if parent := record.parent and self._find(record.parent):
                tags["mlflow.parentRunId"] = parent.info.run_id
            tags[_KEY] = record.key
            name = printable(record.name)
            return self._client.create_run(self.experiment_id, None, tags, name).info.run_id

    def logged(self, record: Record) -> str | None:
        """Return the id of this record's run if it was logged completely, or else None."""
        with self._explained(_RESULTS_KEPT):
            run = self._find(record.key)
        return run.info.run_id if run and run.info.status == record.status else None

    def log(self, record: Record, folder: Path) -> str:
        """Log the record, and return its run's id. The status is set last, to mark it complete."""
        from mlflow.entities import Dataset, DatasetInput, InputTag, Metric, Param, RunTag
        from mlflow.exceptions import MlflowException

        run, now = self.start(record), round(1000 * time.time())
        options = _with_valid_keys(flattened(record.params))
        params = [Param(key, printable(str(value))) for key, value in options]
        texts = _with_valid_keys({**record.tags, _NAME: record.name}.items())
        tags = [RunTag(key, printable(text)[:4000]) for key, text in texts]
        with self._explained(_RESULTS_KEPT):
            has_model = MODEL in record.files
            with _copy_of_model(folder / MODEL) if has_model else nullcontext() as copy:
                model = self._log_model(run, copy, record) if copy else None
            scores = _with_valid_keys(record.metrics.items())
            metrics = [Metric(key, value, now, 0, model_id=model) for key, value in scores]
            for key, values in record.series.items():
                metrics += [Metric(key, value, now, step) for step, value in enumerate(values, 1)]
            self._client.log_batch(run, metrics, params, tags)
            if record.dataset:
                source = json.dumps({"tags": {"sha256": record.tags.get("data_sha256")}})
                name, digest = printable(record.dataset["name"]), record.dataset["digest"]
                dataset = Dataset(name, digest, source_type="code", source=source)
                inputs = [DatasetInput(dataset, [InputTag("mlflow.data.context", "eval")])]
                try:
                    self._client.log_inputs(run, inputs)
                except MlflowException:  # another job added the same data set meanwhile
                    self._client.log_inputs(run, inputs)
            for name in sorted(set(record.files) - {MODEL}):
                self._client.log_artifact(run, str(folder / name))
            self._client.set_terminated(run, record.status)
        return run

    def discard(self, record: Record) -> None:
        """Delete the record's run, if there is one."""
        with self._explained(_RESULTS_KEPT):
            if run := self._find(record.key):
                self._client.delete_run(run.info.run_id)

    def datasets(self) -> set[tuple[str, str]]:
        """Return the name and the digest of each data set that a run was tested on."""
        with self._explained(_CHECK_STORE):
            runs = _pages(partial(self._client.search_runs, [self.experiment_id]))
            inputs = (each.dataset for run in runs for each in run.inputs.dataset_inputs)
            return {(dataset.name, dataset.digest) for dataset in inputs}

    def describe(self, text: str) -> None:
        """Set the experiment's description, in Markdown, unless the user has written their own."""
        text = printable(text)[:4000]
        with self._explained(_RESULTS_KEPT):
            tags = self._client.get_experiment(self.experiment_id).tags
            if tags.get(_NOTE) == tags.get(_OUR_NOTE) != text:
                for key in (_NOTE, _OUR_NOTE):
                    self._client.set_experiment_tag(self.experiment_id, key, text)

    def save_view(self, name: str, view: Mapping[str, Any]) -> str:
        """Save a layout for MLflow's table of runs, and return the URL path that shows it."""
        with self._explained(_CHECK_STORE):
            tag = f"mlflow.sharedViewState.{name}"
            self._client.set_experiment_tag(self.experiment_id, tag, json.dumps(view))
        query = f"workflowType=machine_learning&viewStateShareKey={name}"
        return f"/#/experiments/{self.experiment_id}/runs?{query}"

    def _log_model(self, run: str, folder: Path, record: Record) -> str | None:
        """Log the run's model, and return its id. An interrupted attempt is completed."""
        from mlflow.entities import LoggedModelOutput, LoggedModelStatus
        from mlflow.exceptions import MlflowException
        from mlflow.models import Model

        if begun := self._client.get_run(run).outputs.model_outputs:
            model = begun[0].model_id
        else:
            names = {key: printable(record.params[key]) for key in ("learner", "model", "recipe")}
            tags = {
                k: printable(v) for k, v in record.tags.items() if k.startswith("mlflow.source")
            }
            tags["mlflow.user"] = printable(user_name())
            create = partial(self._client.create_logged_model, self.experiment_id, MODEL)
            try:
                model = create(source_run_id=run, params=names, tags=tags).model_id
            except MlflowException as error:
                if error.error_code != "ENDPOINT_NOT_FOUND":
                    raise
                self._client.log_artifacts(run, str(folder), MODEL)  # MLflow 2 stores it this way
                return None
            self._client.log_outputs(run, [LoggedModelOutput(model, step=0)])
        manifest = Model.load(folder)
        manifest.run_id, manifest.model_id = run, model
        manifest.flavors["python_function"]["python_version"] = platform.python_version()
        manifest.save(folder / MANIFEST)
        self._client.log_model_artifacts(model, str(folder))
        self._client.finalize_logged_model(model, LoggedModelStatus.READY)
        return model

    def _find(self, key: str) -> Any:
        runs = self._client.search_runs([self.experiment_id], f"tags.`{_KEY}` = '{key}'")
        return max(runs, key=lambda run: run.info.status == "FINISHED", default=None)

    def _experiment(self, name: str, location: str | None) -> str:
        from mlflow.exceptions import MlflowException

        found = self._client.get_experiment_by_name(name)
        if found and found.lifecycle_stage == "active":
            return found.experiment_id
        if found:  # a deleted experiment holds the name, and only an active one can be renamed
            self._client.restore_experiment(number := found.experiment_id)
            self._client.rename_experiment(number, f"{name} (deleted, {number})")
            self._client.delete_experiment(number)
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
    def _explained(self, remedy: str) -> Iterator[None]:
        try:
            yield
        except PitchpriorError:
            raise
        except Exception as error:  # MLflow passes on errors of SQLAlchemy, requests and the OS
            database = store.sqlite_file(self.uri)
            if database and (damage := sqlite.damage_of(database)):
                raise TrackingError(f"{database}: it is damaged ({damage}). {_DAMAGED}") from error
            if database and remedy == _CHECK_STORE:
                remedy = "Check the file and its folder."
            address = database or redacted(self.uri)
            cause, advice = _cause(error, self.uri), escaping_advice(self.uri)
            raise TrackingError(f"{address}: {cause}. {advice}{remedy}") from error


@contextmanager
def _copy_of_model(folder: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as scratch:
        for file in model_files(folder):
            (copy := Path(scratch, file)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(folder / file, copy)
        yield Path(scratch)


def _with_valid_keys(items: Iterable[tuple[str, Any]]) -> Iterable[tuple[str, Any]]:
    """Put `_` for the characters that MLflow refuses in a key, and number keys that collide."""
    valid: dict[str, Any] = {}
    for key, value in items:
        plain = re.sub(r"[^\w. -]|^\.|^$", "_", key)[:240]  # MLflow's limit is 250
        candidates = chain([plain], (f"{plain} {number}" for number in count(2)))
        valid[next(each for each in candidates if each not in valid)] = value
    return valid.items()


def _client(uri: str) -> Any:
    from mlflow import MlflowClient

    return MlflowClient(uri)


def _local_client(uri: str, database: Path) -> Any:
    from mlflow.entities import ViewType

    if printable(folder := str(database.parent)) != folder:
        warn(
            f"{folder}: this path is not valid UTF-8, so MLflow keeps the artifacts in another "
            "folder. Rename it, and the artifacts will be copied back."
        )
    if is_new := not database.exists():
        sqlite.create(database, lambda file: _client(store.sqlite_uri(file)))
    client = _client(uri)
    recover_runs(database, is_new=is_new)
    for experiment in _pages(partial(client.search_experiments, ViewType.ALL)):
        if old := sqlite.former_folder(database, experiment.artifact_location):
            search = partial(client.search_runs, [experiment.experiment_id], "", ViewType.ALL)
            runs = [run.info.run_id for run in _pages(search)]
            sqlite.follow_folder(database, old, experiment.experiment_id, runs)
    return client


def _pages(search: Callable[..., Any]) -> Iterator[Any]:
    """Yield the results from all the pages of an MLflow search."""
    yield from (page := search())
    while page.token:
        yield from (page := search(page_token=page.token))


def _cause(error: BaseException, uri: str) -> str:
    causes = [error]
    while (cause := causes[-1].__cause__ or causes[-1].__context__) and cause not in causes:
        causes.append(cause)
    if isinstance(root := causes[-1], ConnectionError | TimeoutError | socket.gaierror):
        return f"the MLflow tracking server is unreachable ({root})"
    text = str(root if isinstance(root, OSError) else error)
    text = redacted_cause(text.replace(uri, "").partition("[SQL")[0], [uri, *getproxies().values()])
    return f"MLflow failed ({' '.join(text.split())[:300]})"


def _process_key(pid: int) -> str:
    """Identify a process by its id and its start time, since ids are reused."""
    try:
        process = psutil.Process(pid)
        alive = process.status() != psutil.STATUS_ZOMBIE
        return f"{pid}@{process.create_time() - psutil.boot_time():.1f}" if alive else "ended"
    except psutil.Error:
        return "ended"
