"""Which code a run was computed by."""

import os
import subprocess
import tempfile
from pathlib import Path

from pitchprior import __version__
from pitchprior.core.files import atomic
from pitchprior.core.uris import redacted
from pitchprior.experiment.config.code import library_digest

PATCH = "uncommitted.patch"
COMMIT = "mlflow.source.git.commit"  # the tag
_DIFF = ("diff", "--no-ext-diff", "--no-color", "--binary", "HEAD", "--")


def describe_code(root: Path, folder: Path) -> tuple[dict[str, str], list[str]]:
    """A run's tags, and the files that this put in `folder`: the changes since git's HEAD."""
    tags = {"version": __version__, "library_sha256": library_digest()}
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
