"""Running the pipeline of a study folder or a clone."""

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
    """`dvc repro`, in a folder that is first brought up to date. Returns DVC's status."""
    read_params(root)  # so that nothing is changed in a folder that is no study
    for line in migrate(root):
        print(line, flush=True)
    link_library(root)
    require_writable(root / "own" / "models")  # DVC stops at a dependency that is missing
    for folder in (paths.ARTIFACTS, paths.REPORTS):
        require_writable(root / folder)
    _match_dvc_to_git(root)
    summary = root / paths.SUMMARY
    before = summary.stat().st_mtime_ns if summary.exists() else None
    status = _repro(root, f"evaluate@{paths.OURS}") if _is_first_run_of_both(root) else 0
    status = status or _repro(root)
    if not status and summary.stat().st_mtime_ns == before:  # the report stage did not print it
        print(read_summary(summary))
    return status


def prepare_for_dvc(root: Path) -> None:
    """Let plain `dvc repro` run in a new study: it gets a git repository, unless it lies in one."""
    if any((folder / ".git").exists() for folder in (root, *root.parents)):
        return
    if shutil.which("git"):
        subprocess.run(["git", "init", "--quiet"], cwd=root, capture_output=True)
    _match_dvc_to_git(root)


def _is_first_run_of_both(root: Path) -> bool:
    """Then our recipe, which takes seconds, goes first. DVC's own order is arbitrary."""
    try:
        recipes = YAML(typ="safe").load((root / "conf" / "grid.yaml").read_bytes())["grid"][
            "recipes"
        ]
    except (OSError, YAMLError, KeyError, TypeError):
        return False  # DVC will say what is wrong
    return paths.OURS in recipes and len(recipes) > 1 and not (root / paths.PAGE).exists()


def _repro(root: Path, *targets: str) -> int:
    status = _dvc(root, "repro", *targets).returncode
    if status and (_remove_a_torn_rwlock(root) | _set_aside_a_torn_lock(root)):
        status = _dvc(root, "repro", *targets).returncode
    return status


def _remove_a_torn_rwlock(root: Path) -> bool:
    """DVC lists its running stages there. A kill while it writes leaves the file empty."""
    listing = root / ".dvc" / "tmp" / "rwlock"
    torn = listing.is_file() and not listing.read_bytes().rstrip().endswith(b"}")
    if torn:
        listing.unlink()
    return torn


def _set_aside_a_torn_lock(root: Path) -> bool:
    """DVC does not write dvc.lock atomically. Without one, it falls back on its cache."""
    check, lock = _dvc(root, "stage", "list", "--fail", capture=True), root / "dvc.lock"
    if not check.returncode or lock.name not in check.stderr or not lock.exists():
        return False
    kept = lock.replace(root / paths.ARTIFACTS / "dvc.lock.damaged")
    warn(f"{lock}: it is damaged, as when a run is killed. It is now {kept}, and is made again.")
    return True


def _match_dvc_to_git(root: Path) -> None:
    """Without git, as in a downloaded archive, DVC runs only under core.no_scm."""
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
    """A PATH on which the stages' `python` is this one, though its environment is not activated."""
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
