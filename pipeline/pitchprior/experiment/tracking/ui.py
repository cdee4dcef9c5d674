"""MLflow's pages for the project's store, on loopback."""

import os
import socket
import sys
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.schema import Tracking
from pitchprior.experiment.tracking import store
from pitchprior.experiment.tracking.tracker import Tracker

_HOST = "127.0.0.1"
# With job execution and the model catalogue, the server takes 40 s to start and 3 GB.
_LEAN = {
    "PYTHONWARNINGS": "ignore",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "MLFLOW_MODEL_CATALOG_URI": "",
}
# The table of runs, best first, with the columns that tell cells apart.
_VIEW = {
    "orderByKey": "metrics.`f_measure`",
    "orderByAsc": False,
    "selectedColumns": [
        *(f"params.`{key}`" for key in ("model", "learner", "data")),
        *(f"metrics.`{key}`" for key in ("f_measure", "chords_f_measure", "train_s")),
    ],
}


def serve(settings: Tracking, root: Path, port: int) -> None:
    """Print the link and become the server. A remote store has its own, and gets only the link."""
    tracker = Tracker(settings, root)
    page = tracker.save_view("grid", _VIEW)
    if tracker.uri.startswith("http"):
        print(store.without_password(tracker.uri).rstrip("/") + page)
        return
    try:
        socket.create_server((_HOST, port)).close()
    except (OSError, OverflowError) as error:
        raise PitchpriorError(
            f"port {port}: cannot listen here ({error}). Choose another: `make ui PORT=5001`, "
            "or `pitchprior ui --port 5001`."
        ) from error
    link = f"http://{_HOST}:{port}{page}"
    print(f"In a few seconds, open\n\n{link}\n\nCtrl-C stops the server.", flush=True)
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", tracker.uri]
    command += ["--host", _HOST, "--port", str(port), "--workers", "1"]
    os.chdir(root)
    os.execve(sys.executable, [*command, "--uvicorn-opts=--log-level=warning"], os.environ | _LEAN)
