"""Run the DVC pipeline of a study or a clone."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ruamel.yaml import YAML, YAMLError

from pitchprior.core.console import warn
from pitchprior.core.files import require_writable
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.params import read_params
from pitchprior.experiment.reporting.summary import read_summary
from pitchprior.experiment.study.layout import link_library
from pitchprior.experiment.study.migrate import migrate


def reproduce(root: Path) -> int:
    """Migrate the study in `root` if it is old, and run `dvc repro`. Returns DVC's exit status."""
    read_params(root)  # fails before anything is changed, if the folder is not a study
    for line in migrate(root):
        print(line, flush=True)
    link_library(root)
    for folder in ("own/models", paths.ARTIFACTS, paths.REPORTS):  # DVC needs own/models as a dep
        require_writable(root / folder)
    _match_dvc_to_git(root)
    summary = root / paths.SUMMARY
    before = summary.stat().st_mtime_ns if summary.exists() else None
    status = _repro(root, f"evaluate@{paths.OURS}") if _runs_ours_first(root) else 0
    status = status or _repro(root)
    if not status and summary.stat().st_mtime_ns == before:  # the report stage did not print it
        print(read_summary(summary))
    return status


def prepare_for_dvc(root: Path) -> None:
    """Make plain `dvc repro` work in a new study, by `git init` unless it is in a repository."""
    if any((folder / ".git").exists() for folder in (root, *root.parents)):
        return
    if shutil.which("git"):
        subprocess.run(["git", "init", "--quiet"], cwd=root, capture_output=True)
    _match_dvc_to_git(root)


def _runs_ours_first(root: Path) -> bool:
    """Return whether there is no report yet, and the grid has our settings and others.

    Ours take only seconds, so they are then run first. DVC's own order is arbitrary.
    """
    try:
        recipes = YAML(typ="safe").load(root / "conf" / "grid.yaml")["grid"]["recipes"]
    except (OSError, YAMLError, KeyError, TypeError):
        return False  # DVC will say what is wrong
    return paths.OURS in recipes and len(recipes) > 1 and not (root / paths.PAGE).exists()


def _repro(root: Path, *targets: str) -> int:
    """Run `dvc repro`, and once more if it failed on a file that a killed run had damaged."""
    status = _dvc(root, "repro", *targets).returncode
    if status and (_remove_a_torn_rwlock(root) | _set_aside_a_torn_lock(root)):
        status = _dvc(root, "repro", *targets).returncode
    return status


def _remove_a_torn_rwlock(root: Path) -> bool:
    """Delete DVC's list of running stages if a kill truncated it. Returns whether it did."""
    listing = root / ".dvc" / "tmp" / "rwlock"
    torn = listing.is_file() and not listing.read_bytes().rstrip().endswith(b"}")
    if torn:
        listing.unlink()
    return torn


def _set_aside_a_torn_lock(root: Path) -> bool:
    """Move dvc.lock away if DVC cannot read it. Returns whether it was moved.

    DVC does not write that file atomically. Without it, DVC restores results from its cache.
    """
    check, lock = _dvc(root, "stage", "list", "--fail", capture=True), root / "dvc.lock"
    if not check.returncode or lock.name not in check.stderr or not lock.exists():
        return False
    kept = lock.replace(root / paths.ARTIFACTS / "dvc.lock.damaged")
    warn(f"{lock}: it is damaged, perhaps by a killed run. It was moved to {kept}, to be rebuilt.")
    return True


def _match_dvc_to_git(root: Path) -> None:
    """Set DVC's core.no_scm exactly when `root` has no .git, since DVC fails there otherwise."""
    local = root / ".dvc" / "config.local"
    is_set = local.exists() and "no_scm" in local.read_text(encoding="utf-8")
    if (root / ".git").exists() == is_set:
        change = ("--unset", "core.no_scm") if is_set else ("core.no_scm", "true")
        _dvc(root, "config", "--local", *change)


def _dvc(root: Path, *arguments: str, capture: bool = False) -> subprocess.CompletedProcess[str]:
    with _path_with_this_python() as path:
        return subprocess.run(
            [sys.executable, "-m", "dvc", *arguments],
            cwd=root,
            env=os.environ | {"PATH": path, "DVC_NO_ANALYTICS": "1"},
            capture_output=capture,
            errors="replace",
        )


@contextmanager
def _path_with_this_python() -> Iterator[str]:
    """Yield a PATH on which `python` is this interpreter, even if its venv is not activated."""
    folder = Path(sys.executable).parent
    path = os.pathsep.join([str(folder), os.environ.get("PATH", os.defpath)])
    python = folder / "python"
    if os.name == "nt" or (python.exists() and python.samefile(sys.executable)):
        yield path
        return
    # Outside a virtual environment, macOS and Linux may have only `python3`, or another `python`.
    with tempfile.TemporaryDirectory() as scratch:
        script = Path(scratch, "python")
        script.write_bytes(os.fsencode(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n'))
        script.chmod(0o700)
        yield os.pathsep.join([scratch, path])
