"""Which code a run was computed by, and who started it."""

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
COMMIT = "mlflow.source.git.commit"  # the tag
# Unlike `git diff`, this neither reads the user's settings nor writes their index.
_DIFF = ("diff-index", "--patch", "--binary", "HEAD", "--", "*.py", "*.yaml", "pipeline")


def user_name() -> str:
    """As MLflow's own runs give it."""
    try:
        return os.environ.get("MLFLOW_TRACKING_USERNAME") or getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


def _source(root: Path) -> dict[str, str]:
    """The script, or the pipeline that runs it, and the DVC experiment if it is one."""
    script = Path(sys.argv[0]).absolute()
    name = script.relative_to(root).as_posix() if script.is_relative_to(root) else script.name
    tags = {
        "mlflow.source.name": "dvc.yaml" if os.environ.get("DVC_STAGE") == "track" else name,
        "mlflow.source.type": "LOCAL",
        "dvc.experiment": os.environ.get("DVC_EXP_NAME"),
        "dvc.baseline": os.environ.get("DVC_EXP_BASELINE_REV"),
    }
    return {key: value for key, value in tags.items() if value}


def describe_code(root: Path) -> tuple[dict[str, str], bytes]:
    """A run's tags, and the changes to git's tracked code and config since HEAD.

    An untracked file may be private, so the patch holds none. Nor does it hold a URL's password.
    """
    tags = {"version": __version__, "library_sha256": library_digest(), **_source(root)}

    def git(*arguments: str) -> bytes:
        return subprocess.run(["git", *arguments], cwd=root, capture_output=True, check=True).stdout

    try:
        commit, changes = git("rev-parse", "HEAD").decode().strip(), git(*_DIFF)
    except (OSError, subprocess.CalledProcessError):
        return tags, b""
    patch = redacted(changes.decode("latin-1")).encode("latin-1")  # which keeps every byte
    return tags | {COMMIT: commit, "mlflow.source.git.dirty": str(bool(patch)).lower()}, patch


def write_patch(folder: Path, patch: bytes) -> list[str]:
    """Returns the names of the files that it wrote: none for an empty patch."""
    if not patch:
        return []
    with atomic(folder / PATCH) as file:
        file.write_bytes(patch)
    return [PATCH]
