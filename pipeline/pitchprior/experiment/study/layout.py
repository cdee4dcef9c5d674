"""The files of a study folder."""

import hashlib
import shutil
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import atomic, require_writable, staged, write_json
from pitchprior.experiment.config.code import library_digest
from pitchprior.experiment.config.paths import LIBRARY

LAYOUT = Path("stages", "layout.json")  # what was laid out, to tell the user's changes from ours
# pyproject.toml copies the same files into the wheel.
_TEMPLATE = (
    *(
        ".dvc/config",
        ".dvc/.gitignore",
        ".dvcignore",
        ".gitattributes",
        ".gitignore",
        "dvc.yaml",
        "params.yaml",
    ),
    *("conf/**/*.yaml", "conf/*.json", "stages/*.py", "stages/glue/*.py", "own/*/.gitignore"),
)
_COPY_MARK = ".copy"


def template() -> dict[str, bytes]:
    """The files of a new study, by their paths in it."""
    source = LIBRARY / "template" if (LIBRARY / "template").is_dir() else LIBRARY.parents[1]
    found = (path for pattern in _TEMPLATE for path in sorted(source.glob(pattern)))
    return {path.relative_to(source).as_posix(): path.read_bytes() for path in found}


def layout_of(files: dict[str, bytes]) -> dict[str, Any]:
    """What stages/layout.json records of these files."""
    stages = YAML(typ="safe").load(files["dvc.yaml"])["stages"]
    return {
        "files": {name: stamp(content) for name, content in files.items() if name != "params.yaml"},
        "stages": list(stages),
        "deps": sorted(
            {dep for each in stages.values() for dep in each.get("do", each).get("deps", [])}
        ),
    }


def stamp(content: bytes) -> str:
    """A short checksum that ignores the kind of newline."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]  # git may add \r


def write(path: Path, content: bytes) -> None:
    """Write bytes atomically."""
    with atomic(path) as scratch:
        scratch.write_bytes(content)


def lay_out(folder: Path) -> None:
    """Copy the experiment's files to `folder`. A file that the user has changed is an error."""
    files = template()
    require_writable(folder)
    for name, content in files.items():
        target = folder / name
        if target.exists() and (target.is_dir() or target.read_bytes() != content):
            raise PitchpriorError(
                f"{target}: it exists, and would be lost. Choose a new folder, or update this one "
                "with `pitchprior reproduce`."
            )
    for name, content in files.items():
        write(folder / name, content)
    write_json(folder / LAYOUT, layout_of(files))
    link_library(folder)


def link_library(root: Path) -> None:
    """Link the library into the study, where DVC tracks it, so an upgrade reruns what it changes.

    Where links are not allowed, it is copied. A folder that is neither is the user's own code.
    """
    link = root / "pipeline" / "pitchprior"
    if link.resolve() == LIBRARY:
        return
    if link.is_symlink():
        link.unlink()
    elif (link / _COPY_MARK).exists():
        if (link / _COPY_MARK).read_text() == library_digest():
            return
        shutil.rmtree(link)
    elif link.exists():
        return
    require_writable(link.parent)
    try:
        link.symlink_to(LIBRARY, target_is_directory=True)
    except OSError:
        with staged(link.parent) as scratch:
            copy = shutil.copytree(LIBRARY, scratch / link.name)
            (copy / _COPY_MARK).write_text(library_digest())
            copy.replace(link)
