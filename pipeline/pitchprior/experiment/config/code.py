"""Which code computes a result."""

import ast
from collections.abc import Iterator
from pathlib import Path

from pitchprior.core.files import checksum, digest
from pitchprior.experiment.config.paths import LIBRARY


def code_digest(*places: Path) -> str:
    """SHA-256 of these files, and of the code and instruments in these folders."""
    files = [
        file
        for place in places
        for file in ([place] if place.is_file() else sorted(place.rglob("*")))
        if file.suffix in (".py", ".json")
    ]
    return digest([(file.name, checksum(file)) for file in files])


def imported_files(script: Path) -> list[Path]:
    """`script`, and what it imports from beside it and from the library, however indirectly."""
    found = [script] if script.is_file() else []
    for file in found:  # it grows meanwhile
        for name, level in _imports(file):
            parts = name.split(".")
            home = LIBRARY.parent if parts[0] == LIBRARY.name else script.parent
            folder = file.parents[level - 1] if level else home
            for stem in (folder.joinpath(*parts[:n]) for n in range(1, len(parts) + 1)):
                modules = {stem.with_name(f"{stem.name}.py"), stem / "__init__.py"}
                modules -= {*found, LIBRARY / "__init__.py"}  # that one names the whole library
                found += sorted(module for module in modules if module.is_file())
    return found


def _imports(file: Path) -> Iterator[tuple[str, int]]:
    """Dotted names, each with its number of leading dots."""
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):  # the run that uses it will say so
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, 0) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            prefix = f"{node.module}." if node.module else ""
            yield from ((prefix + alias.name, node.level) for alias in node.names)
