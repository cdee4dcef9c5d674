"""Which MLflow store is meant. MLflow is too slow to import for that."""

import os
from pathlib import Path
from urllib.parse import unquote

from pitchprior.experiment.config.paths import home_of

SQLITE = "sqlite:///"
# SQLAlchemy would read other escapes as UTF-8, which a path need not be.
_ESCAPES = str.maketrans({"%": "%25", "?": "%3F", "#": "%23"})

# Telemetry off; and without the limits, a dead server blocks for four minutes.
MLFLOW_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


def tracking_uri(configured: str | None, root: Path) -> str:
    """The configured store, or else $MLFLOW_TRACKING_URI, or else mlflow.db in `root`."""
    uri = configured or os.environ.get("MLFLOW_TRACKING_URI") or f"{SQLITE}mlflow.db"
    if (file := sqlite_file(uri)) is not None:
        _, mark, options = uri.partition("?")
        return sqlite_uri(home_of(root) / file) + mark + options
    return uri


def sqlite_uri(file: Path) -> str:
    """The address of a local store."""
    return SQLITE + str(file).translate(_ESCAPES)


def sqlite_file(uri: str) -> Path | None:
    """The file of a local store, as SQLAlchemy reads its address, or None for any other."""
    path = uri.removeprefix(SQLITE).partition("?")[0]
    return Path(unquote(path)) if uri.startswith(SQLITE) else None
