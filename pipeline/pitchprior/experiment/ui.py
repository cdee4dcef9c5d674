"""MLflow's pages for the project's store, on loopback."""

import os
import socket
import sys
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment import store
from pitchprior.experiment.config import load_config
from pitchprior.experiment.tracking import Tracker

_HOST = "127.0.0.1"
# Without these, the server takes 40 s to start and 3 GB.
_LEAN = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_MODEL_CATALOG_URI": ""}
_COLUMNS = (
    *("params.`model`", "params.`learner`", "metrics.`f_measure`", "metrics.`chords_f_measure`"),
    *("metrics.`note_f_measure`", "metrics.`train_s`", "params.`data`"),
)


def runs_link(server: str, experiment_id: str) -> str:
    """The table of runs, best first, with the columns that tell cells apart."""
    view = f"orderByKey=metrics.`f_measure`&orderByAsc=false&selectedColumns={','.join(_COLUMNS)}"
    page = f"experiments/{experiment_id}/runs?workflowType=machine_learning"
    return f"{server.rstrip('/')}/#/{page}&{view.replace('`', '%60')}"


def serve(root: Path, port: int) -> None:
    """Print the link and become the server. A remote store has its own, and gets only the link."""
    tracker = Tracker(load_config(root).tracking, root)
    if tracker.uri.startswith("http"):
        print(runs_link(store.without_password(tracker.uri), tracker.experiment_id))
        return
    try:
        socket.create_server((_HOST, port)).close()
    except (OSError, OverflowError) as error:
        raise PitchpriorError(
            f"port {port}: cannot listen here ({error}). Choose another: `make ui PORT=5001`, "
            "or `pitchprior ui --port 5001`."
        ) from error
    link = runs_link(f"http://{_HOST}:{port}", tracker.experiment_id)
    print(f"In a few seconds, open\n\n{link}\n\nCtrl-C stops the server.", flush=True)
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", tracker.uri]
    command += ["--host", _HOST, "--port", str(port), "--workers", "1"]
    os.chdir(root)
    os.execve(sys.executable, [*command, "--uvicorn-opts=--log-level=warning"], os.environ | _LEAN)
