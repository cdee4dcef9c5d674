"""`pitchprior ui`: MLflow's web interface for the study's store, served on localhost."""

import os
import socket
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import psutil

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.sections import Tracking
from pitchprior.experiment.tracking.tracker import Tracker

_HOST = "127.0.0.1"
# With job execution and the model catalogue, the server takes 40 s to start and 3 GB.
_LEAN = {
    "PYTHONWARNINGS": "ignore",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "MLFLOW_MODEL_CATALOG_URI": "",
}
_NAME, _DATE = "attributes.`Run Name`", "runDateAndNestInfo"
_COLUMNS = [
    "params.`recipe`",
    "metrics.`f_measure`",
    "metrics.`f_measure_min`",
    "metrics.`f_measure_max`",
    "metrics.`published_f_measure`",
    "metrics.`note_f_measure`",
    "params.`engine`",
]


def serve(settings: Tracking, root: Path, port: int) -> None:
    """Print a link to the table of runs, and serve it. For a remote store, only print the link."""
    tracker = Tracker(settings, root)
    page = tracker.save_view("grid", _view(tracker.datasets()))
    if tracker.uri.startswith("http"):
        parts = urlsplit(tracker.uri)  # the server has answered, so the URI parses correctly
        print(f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}{page}")
        return
    try:
        socket.create_server((_HOST, port)).close()
    except (OSError, OverflowError) as error:
        raise PitchpriorError(
            f"port {port}: cannot listen here ({error}). Choose another port: "
            "`pitchprior ui --port 5001`, or in a clone `make ui PORT=5001`."
        ) from error
    link = f"http://{_HOST}:{port}{page}"
    print(f"In a few seconds, open\n\n{link}\n\nCtrl-C stops the server.", flush=True)
    command = [sys.executable, "-m", "mlflow", "server", "--host", _HOST, "--port", str(port)]
    command += ["--workers", "1", "--uvicorn-opts=--log-level=warning"]
    backend = {"MLFLOW_BACKEND_STORE_URI": tracker.uri}  # as an argument, any user could read it
    server = psutil.Popen(command, cwd=root, env=os.environ | _LEAN | backend)
    try:
        if status := server.wait():
            raise PitchpriorError(f"MLflow's server ended with status {status}. See its output.")
    except KeyboardInterrupt:  # also raised on SIGTERM, which the server's workers do not get
        with suppress(psutil.NoSuchProcess):
            for process in [*server.children(recursive=True), server]:
                process.terminate()


def _view(datasets: Iterable[tuple[str, str]]) -> dict[str, Any]:
    """Lay out the runs by data set and test, best first. Only a saved view can set this."""
    return {
        "orderByKey": "metrics.`f_measure`",
        "orderByAsc": False,
        "groupBy": {
            "aggregateFunction": "max",
            "groupByKeys": [{"mode": "dataset", "groupByData": "dataset"}],
        },
        "groupsExpanded": {f"dataset.{name}.{digest}": True for name, digest in datasets},
        "selectedColumns": _COLUMNS,
        "columnOrder": [_NAME, _DATE, *_COLUMNS],  # MLflow sets the widths of these only
        "columnWidths": {_NAME: 420},  # in pixels
    }
