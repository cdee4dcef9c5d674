"""The address of the MLflow store, found without importing MLflow, which is slow to load."""

import os
from pathlib import Path
from urllib.parse import unquote

from pitchprior.experiment.config.paths import home_of

SQLITE = "sqlite:///"
# Only these are escaped: SQLAlchemy decodes escapes as UTF-8, and a path may not be UTF-8.
_ESCAPES = str.maketrans({"%": "%25", "?": "%3F", "#": "%23"})

# Without the limits on requests, a dead server would block a job for four minutes.
MLFLOW_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


def tracking_uri(configured: str | None, root: Path) -> str:
    """Return the configured URI, or else $MLFLOW_TRACKING_URI, or else mlflow.db in `root`."""
    uri = configured or os.environ.get("MLFLOW_TRACKING_URI") or f"{SQLITE}mlflow.db"
    if (file := sqlite_file(uri)) is not None:
        _, mark, options = uri.partition("?")
        return sqlite_uri(home_of(root) / file) + mark + options
    return uri


def sqlite_uri(file: Path) -> str:
    """Return the URI of a local store."""
    return SQLITE + str(file).translate(_ESCAPES)


def sqlite_file(uri: str) -> Path | None:
    """Return the file that SQLAlchemy opens for `uri`, or None if it is not a SQLite URI."""
    path = uri.removeprefix(SQLITE).partition("?")[0]
    return Path(unquote(path)) if uri.startswith(SQLITE) else None
