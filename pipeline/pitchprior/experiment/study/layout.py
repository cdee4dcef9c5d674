"""Lay out the files of a new study."""

import hashlib
import shutil
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import atomic, require_writable, staged, write_json
from pitchprior.experiment.config.code import library_digest
from pitchprior.experiment.config.paths import LIBRARY

LAYOUT = Path("stages", "layout.json")  # records the files as laid out, to detect the user's edits
# pyproject.toml copies the same files into the wheel.
_TEMPLATE = (
    *(".dvc/config", ".dvc/.gitignore", ".dvcignore", ".gitattributes", ".gitignore"),
    *("dvc.yaml", "params.yaml", "conf/**/*.yaml", "conf/*.json"),
    *("stages/*.py", "stages/glue/*.py", "own/*/.gitignore"),
)
_COPY_MARK = ".copy"  # a file in our copy of the library, which holds its digest


def template() -> dict[str, bytes]:
    """Return the content of each file of a new study, by its path in the study."""
    source = LIBRARY / "template" if (LIBRARY / "template").is_dir() else LIBRARY.parents[1]
    found = (path for pattern in _TEMPLATE for path in sorted(source.glob(pattern)))
    return {path.relative_to(source).as_posix(): path.read_bytes() for path in found}


def layout_of(files: dict[str, bytes]) -> dict[str, Any]:
    """Return the content of stages/layout.json: the files' checksums, DVC's stages and deps."""
    stages = YAML(typ="safe").load(files["dvc.yaml"])["stages"]
    return {
        "files": {name: stamp(content) for name, content in files.items() if name != "params.yaml"},
        "stages": list(stages),
        "deps": sorted(
            {dep for each in stages.values() for dep in each.get("do", each).get("deps", [])}
        ),
    }


def stamp(content: bytes) -> str:
    """Return a short checksum that treats CRLF and LF alike."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]  # git may add \r


def write(path: Path, content: bytes) -> None:
    """Write bytes atomically."""
    with atomic(path) as scratch:
        scratch.write_bytes(content)


def lay_out(folder: Path) -> None:
    """Create a study in `folder`. An existing file with other content is an error."""
    files = template()
    require_writable(folder)
    for name, content in files.items():
        target = folder / name
        if target.exists() and (target.is_dir() or target.read_bytes() != content):
            raise PitchpriorError(
                f"{target}: it exists, and would be overwritten. Choose a new folder, or update "
                "this one with `pitchprior reproduce`."
            )
    for name, content in files.items():
        write(folder / name, content)
    write_json(folder / LAYOUT, layout_of(files))
    link_library(folder)


def link_library(root: Path) -> None:
    """Link the library into the study, so that DVC tracks it and sees an upgrade as a change.

    Where symbolic links are not allowed, the library is copied. An existing folder that is neither
    our link nor our copy is the user's own code, and is left alone.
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
