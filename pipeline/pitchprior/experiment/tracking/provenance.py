"""Which code a run was computed by, and who started it."""

import getpass
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from pitchprior import __version__
from pitchprior.core.files import atomic
from pitchprior.core.uris import redacted
from pitchprior.experiment.config.code import library_digest

PATCH = "uncommitted.patch"
COMMIT = "mlflow.source.git.commit"  # the tag
_DIFF = ("diff", "--no-ext-diff", "--no-color", "--binary", "HEAD", "--")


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


def describe_code(root: Path, folder: Path) -> tuple[dict[str, str], list[str]]:
    """A run's tags, and the files that this put in `folder`: the changes since git's HEAD."""
    tags = {"version": __version__, "library_sha256": library_digest(), **_source(root)}
    (folder / PATCH).unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        # An index of our own lets the patch hold new files, and leaves the user's alone.
        environment = os.environ | {"GIT_INDEX_FILE": str(Path(scratch, "index"))}

        def git(*arguments: str) -> bytes:
            return subprocess.run(
                ["git", *arguments], cwd=root, env=environment, capture_output=True, check=True
            ).stdout

        try:
            commit = git("rev-parse", "HEAD").decode().strip()
            git("read-tree", "HEAD")
            git("add", "--intent-to-add", "--", ".")
            code, config = git(*_DIFF, "*.py", "pipeline", ":!*.yaml"), git(*_DIFF, "*.yaml")
        except (OSError, subprocess.CalledProcessError):
            return tags, []
    patch = code + redacted(config.decode("latin-1")).encode("latin-1")  # which keeps every byte
    tags |= {
        COMMIT: commit,
        "mlflow.source.git.dirty": str(bool(patch)).lower(),
    }
    if patch:
        with atomic(folder / PATCH) as file:
            file.write_bytes(patch)
    return tags, [PATCH] if patch else []
