"""Find the source files that a result depends on, in the library and in a user's plugin."""

import ast
from collections.abc import Iterable, Iterator
from itertools import takewhile
from pathlib import Path

from pitchprior.core.files import checksum, digest
from pitchprior.experiment.config.paths import LIBRARY

# The parts of the library that fitting and training run. Those DVC stages list them as `deps`.
ENGINES = (
    *("__init__.py", "calibration", "core", "gp", "instruments", "io", "learners", "python_api.py"),
    *("spectral", "transcription", "waveform"),
    *("experiment/config", "experiment/data", "experiment/learners", "experiment/models"),
)


def library_digest(parts: Iterable[str] = (".",)) -> str:
    """Return one SHA-256 of the Python and JSON files in these parts of the library."""
    found = (file for part in parts for file in [LIBRARY / part, *(LIBRARY / part).rglob("*")])
    files = sorted(file for file in found if file.suffix in (".py", ".json"))
    return digest([(file.name, checksum(file)) for file in files])


def imported_modules(files: Iterable[Path], root: Path) -> tuple[list[Path], set[str]]:
    """Follow the imports of `files` recursively, without running them.

    Returns the user's Python files, `files` included, and the top-level names of the installed
    modules that they import. `root` is the study's folder.
    """
    own: list[Path] = []
    names, waiting = set(), [file.resolve() for file in files]
    while waiting:
        if (file := waiting.pop()) in own or file.is_relative_to(LIBRARY):
            continue
        packages = list(takewhile(Path.is_file, (each / "__init__.py" for each in file.parents)))
        home = file.parents[len(packages)]  # the folder that holds its top-level package
        if any(part.endswith("-packages") for part in file.parts):
            names.add(file.relative_to(home).parts[0].removesuffix(".py"))
            continue
        own.append(file)
        waiting += packages
        for parts, level in _imports(file):
            folders = [file.parents[level - 1]] if level else [home, root]
            found = [each for folder in folders for each in _files(folder, parts)]
            waiting += found
            if not found and not level:
                names.add(parts[0])
    return own, names


def _imports(file: Path) -> Iterator[tuple[list[str], int]]:
    """Yield each name that `file` imports, split at its dots, with its number of leading dots.

    The last part of a name may be an attribute, and not a module.
    """
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):  # the error is reported when the file is imported
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name.split("."), 0) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = node.module.split(".") if node.module else []
            yield from (([*package, alias.name], node.level) for alias in node.names)


def _files(folder: Path, parts: list[str]) -> Iterator[Path]:
    """Yield the file of each package and module along the dotted name `parts`, under `folder`."""
    for depth in range(1, len(parts) + 1):
        stem = folder.joinpath(*parts[:depth])
        candidates = (stem.with_name(f"{stem.name}.py"), stem / "__init__.py")
        yield from (each.resolve() for each in candidates if each.is_file())
