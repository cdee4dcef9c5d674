"""MLflow's pages for the project's store, on loopback."""

import os
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.schema import Tracking
from pitchprior.experiment.tracking import store
from pitchprior.experiment.tracking.standings import TAG, standings
from pitchprior.experiment.tracking.tracker import Tracker

_HOST = "127.0.0.1"
# With job execution and the model catalogue, the server takes 40 s to start and 3 GB.
_LEAN = {
    "PYTHONWARNINGS": "ignore",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "MLFLOW_MODEL_CATALOG_URI": "",
}
_MEASURES = ["f_measure", "note_f_measure"]
_COLUMNS = [
    f"tags.`{TAG}`",
    *(f"metrics.`{key}`" for key in _MEASURES),
    *(f"params.`{key}`" for key in ("learner", "model")),
]
_CHARTS: list[dict[str, Any]] = [
    {
        "type": "PARALLEL",
        "displayName": "Learner against model",
        "selectedParams": ["learner", "model"],
        "selectedMetrics": _MEASURES,
        "showAllRuns": True,
    },
    *({"type": "BAR", "metricKey": key} for key in _MEASURES),
]


def serve(settings: Tracking, root: Path, port: int) -> None:
    """Print the link, and serve. A remote store has its own, and gets only the link."""
    tracker = Tracker(settings, root)
    runs = tracker.scored_runs()
    words = standings(runs)
    for run in runs:
        if run.tags.get(TAG) != words[run.id]:
            tracker.tag(run.id, TAG, words[run.id])
    page = tracker.save_view("grid", _view({run.params.get("recording", "") for run in runs}))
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
    command.append("--uvicorn-opts=--log-level=warning")
    server = psutil.Popen(command, cwd=root, env=os.environ | _LEAN)
    try:
        if status := server.wait():
            raise PitchpriorError(f"MLflow's server ended with status {status}. See its output.")
    except KeyboardInterrupt:  # or SIGTERM, which the server's workers have not been sent
        with suppress(psutil.NoSuchProcess):
            for process in [*server.children(recursive=True), server]:
                process.terminate()


def _view(recordings: set[str]) -> dict[str, Any]:
    """The runs by data set, best first, and charts on the next tab. The keys are the UI's own."""
    return {
        "orderByKey": "metrics.`f_measure`",
        "orderByAsc": False,
        "groupBy": {
            "aggregateFunction": "max",
            "groupByKeys": [{"mode": "param", "groupByData": "recording"}],
        },
        "groupsExpanded": {f"param.recording.{name}": True for name in recordings},
        "selectedColumns": _COLUMNS,
        "columnOrder": _COLUMNS,
        "runsHiddenMode": "SHOW_ALL",
        "useGroupedValuesInCharts": False,
        "isAccordionReordered": True,
        "compareRunSections": [
            {"uuid": "cells", "name": "Cells", "display": True, "isReordered": True, "columns": 1}
        ],
        "compareRunCharts": [
            {"uuid": f"chart-{number}", "metricSectionId": "cells", "deleted": False, **chart}
            for number, chart in enumerate(_CHARTS)
        ],
    }
