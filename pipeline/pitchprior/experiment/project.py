"""The experiment as a folder: laying it out, and running its pipeline."""

import os
import subprocess
import sys
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import atomic, read_json, require_writable
from pitchprior.experiment import paths, store
from pitchprior.experiment.config import load_config

_PACKAGE = Path(__file__).resolve().parents[1]
# pyproject.toml copies the same files into the wheel.
_TEMPLATE = (
    *(".dvc/config", ".dvc/.gitignore", ".dvcignore", ".gitignore", "dvc.yaml", "params.yaml"),
    *("conf/**/*.yaml", "stages/*.py", "own/*/.gitignore"),
)


def lay_out(folder: Path) -> None:
    """Copy the experiment's files to `folder`. A file that the user has changed is an error."""
    source = _PACKAGE / "template" if (_PACKAGE / "template").is_dir() else _PACKAGE.parents[1]
    files = {
        folder / path.relative_to(source): path.read_bytes()
        for pattern in _TEMPLATE
        for path in source.glob(pattern)
    }
    require_writable(folder)
    for target, content in files.items():
        if target.exists() and (target.is_dir() or target.read_bytes() != content):
            raise PitchpriorError(f"{target}: it exists, and would be lost. Choose a new folder.")
    for target, content in files.items():
        with atomic(target) as scratch:
            scratch.write_bytes(content)
    _link_library(folder)


def reproduce(root: Path) -> int:
    """`dvc repro`, and also the stages whose reason to run DVC cannot see. Returns its status."""
    config = load_config(root)
    uri = store.tracking_uri(config.tracking.uri, root)
    store.require_reachable(uri)
    _link_library(root)
    for folder in (paths.ARTIFACTS, paths.REPORTS):
        require_writable(root / folder)
    _match_dvc_to_git(root)

    facts = root / paths.RECORDING / "facts.json"
    retry = facts.exists() and read_json(facts)["stand_in"]
    if retry and (status := _dvc(root, "repro", "--force", "--single-item", "download")):
        return status
    database = store.sqlite_file(uri)
    if database and not database.exists():
        (root / paths.RUNS).unlink(missing_ok=True)
    summary = root / paths.SUMMARY
    before = summary.stat().st_mtime_ns if summary.exists() else None
    status = _dvc(root, "repro")
    if not status and summary.stat().st_mtime_ns == before:  # the report stage did not print it
        print(f"\n{summary.read_text(encoding='utf-8')}")
    return status


def _link_library(root: Path) -> None:
    """DVC tracks the library's code under the project, so an upgrade reruns what it changes."""
    link = root / "pipeline" / "pitchprior"
    if link.is_symlink() and link.resolve() != _PACKAGE:
        link.unlink()
    if not link.exists():
        require_writable(link.parent)
        link.symlink_to(_PACKAGE, target_is_directory=True)


def _match_dvc_to_git(root: Path) -> None:
    """Without git, as in a downloaded archive, DVC runs only under core.no_scm."""
    local = root / ".dvc" / "config.local"
    is_set = local.exists() and "no_scm" in local.read_text(encoding="utf-8")
    if (root / ".git").exists() == is_set:
        change = ("--unset", "core.no_scm") if is_set else ("core.no_scm", "true")
        _dvc(root, "config", "--local", *change)


def _dvc(root: Path, *arguments: str) -> int:
    # The stages call `python`, which must be this one even if its environment is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    environment = os.environ | {"PATH": path, "DVC_NO_ANALYTICS": "1"}
    return subprocess.call([sys.executable, "-m", "dvc", *arguments], cwd=root, env=environment)
