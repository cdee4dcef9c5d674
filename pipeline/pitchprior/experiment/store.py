"""Which MLflow store is meant, and whether it answers. MLflow is too slow to import for that."""

import http.client
import os
import urllib.error
import urllib.request
from pathlib import Path
from urllib.parse import urlsplit

from pitchprior.core.errors import PitchpriorError

_SQLITE = "sqlite:///"
_TIMEOUT_S = 4.0

# Telemetry off; and without the limits, a dead server blocks for four minutes.
MLFLOW_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


def home_of(root: Path) -> Path:
    """The user's checkout. DVC runs a queued experiment in a copy, and names the original."""
    original = Path(os.environ.get("DVC_ROOT", root))
    return original if root.is_relative_to(original / ".dvc") else root


def tracking_uri(configured: str | None, root: Path) -> str:
    uri = configured or os.environ.get("MLFLOW_TRACKING_URI") or f"{_SQLITE}mlflow.db"
    if (file := sqlite_file(uri)) is not None:
        return f"{_SQLITE}{home_of(root) / file}"
    if urlsplit(uri).scheme in ("", "file"):
        raise PitchpriorError(
            f"tracking.uri={uri}: MLflow refuses plain folders. Give sqlite:///FILE or a server."
        )
    return uri


def sqlite_file(uri: str) -> Path | None:
    return Path(uri.removeprefix(_SQLITE)) if uri.startswith(_SQLITE) else None


def without_password(uri: str) -> str:
    parts = urlsplit(uri)
    return uri.replace(parts.netloc, parts.netloc.rpartition("@")[2]) if parts.netloc else uri


def require_reachable(uri: str) -> None:
    if urlsplit(uri).scheme not in ("http", "https"):
        return
    address = without_password(uri)
    try:
        urllib.request.urlopen(f"{address.rstrip('/')}/health", timeout=_TIMEOUT_S).close()
    except urllib.error.HTTPError as error:
        if error.code >= 500:  # a lower code, such as a request to log in, is an answer
            raise _unreachable(address, error) from error
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise _unreachable(address, error) from error


def _unreachable(address: str, error: Exception) -> PitchpriorError:
    cause = getattr(error, "reason", error)
    return PitchpriorError(
        f"{address}: the MLflow tracking server is unreachable ({cause}). "
        "Start it, or unset tracking.uri and MLFLOW_TRACKING_URI to use the local store."
    )
