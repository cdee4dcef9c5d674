"""A run's provenance: the code that computed it, and the user who started it."""

import getpass
import os
import subprocess
import sys
from pathlib import Path

from pitchprior import __version__
from pitchprior.core.files import atomic
from pitchprior.core.uris import redacted
from pitchprior.experiment.config.code import library_digest

PATCH = "uncommitted.patch"
COMMIT, DVC_EXPERIMENT = "mlflow.source.git.commit", "dvc.experiment"  # tags
# Unlike `git diff`, this neither reads the user's settings nor writes their index.
_DIFF = ("diff-index", "--patch", "--binary", "HEAD", "--", "*.py", "*.yaml", "pipeline")


def user_name() -> str:
    """Return the user's name, in the way that MLflow finds it for its own runs."""
    try:
        return os.environ.get("MLFLOW_TRACKING_USERNAME") or getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


def _source(root: Path) -> dict[str, str]:
    """Return tags that name the running script or pipeline, and any DVC experiment."""
    script = Path(sys.argv[0]).absolute()
    name = script.relative_to(root).as_posix() if script.is_relative_to(root) else script.name
    tags = {
        "mlflow.source.name": "dvc.yaml" if os.environ.get("DVC_STAGE") == "track" else name,
        "mlflow.source.type": "LOCAL",
        DVC_EXPERIMENT: os.environ.get("DVC_EXP_NAME"),
        "dvc.baseline": os.environ.get("DVC_EXP_BASELINE_REV"),
    }
    return {key: value for key, value in tags.items() if value}


def describe_code(root: Path) -> tuple[dict[str, str], bytes]:
    """Return a run's provenance tags, and a patch of the uncommitted code and config.

    The patch leaves out untracked files, which may be private, and the passwords in URLs.
    """
    tags = {"version": __version__, "library_sha256": library_digest(), **_source(root)}

    def git(*arguments: str) -> bytes:
        return subprocess.run(["git", *arguments], cwd=root, capture_output=True, check=True).stdout

    try:
        commit, changes = git("rev-parse", "HEAD").decode().strip(), git(*_DIFF)
    except (OSError, subprocess.CalledProcessError):
        return tags, b""
    patch = redacted(changes.decode("latin-1")).encode("latin-1")  # Latin-1 keeps every byte
    return tags | {COMMIT: commit, "mlflow.source.git.dirty": str(bool(patch)).lower()}, patch


def write_patch(folder: Path, patch: bytes) -> list[str]:
    """Write the patch unless it is empty, and return the names of the files written."""
    if not patch:
        return []
    with atomic(folder / PATCH) as file:
        file.write_bytes(patch)
    return [PATCH]
