"""Which MLflow store is meant. MLflow is too slow to import for that."""

import os
from pathlib import Path
from urllib.parse import urlsplit

from pitchprior.experiment.config.paths import home_of

_SQLITE = "sqlite:///"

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
    uri = configured or os.environ.get("MLFLOW_TRACKING_URI") or f"{_SQLITE}mlflow.db"
    if (file := sqlite_file(uri)) is not None:
        return sqlite_uri(home_of(root) / file)
    return uri


def sqlite_uri(file: Path) -> str:
    """The address of a local store."""
    return f"{_SQLITE}{file}"


def sqlite_file(uri: str) -> Path | None:
    """The file of a local store, or None for any other."""
    return Path(uri.removeprefix(_SQLITE)) if uri.startswith(_SQLITE) else None


def without_password(uri: str) -> str:
    """`uri` as it may be printed."""
    parts = urlsplit(uri)
    return uri.replace(parts.netloc, parts.netloc.rpartition("@")[2]) if parts.netloc else uri
