"""Which code computes a result: some files, and all that they import from the study and from us."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from pitchprior.core.files import checksum, digest
from pitchprior.experiment.config.paths import LIBRARY

# They only hand on the public names, each of which loads its own module on first use.
_FACADES = {LIBRARY / "__init__.py", LIBRARY / "experiment" / "__init__.py"}
_GLUE = "glue"  # of the stages. It only finds the values, and those are compared themselves
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)


class _Import(NamedTuple):
    parts: list[str]  # of the dotted name, the last of which may be no module
    level: int  # its leading dots


class _Module(NamedTuple):
    syntax: str  # a digest
    imports: list[_Import]
    file_names: list[str]  # the texts in it that might be


_MODULES: dict[str, _Module] = {}  # by the checksum of their text


def library_digest() -> str:
    """SHA-256 of the library's files as they stand."""
    files = (file for file in sorted(LIBRARY.rglob("*")) if file.suffix in (".py", ".json"))
    return digest([(file.name, checksum(file)) for file in files])


def code_digests(files: Iterable[Path], root: Path) -> dict[Path, str]:
    """A digest of each of `files`, and of all that they import, however indirectly.

    Comments, docstrings and layout do not count. A data file does, if a module spells out its path
    from the module's own folder or from its package's. Other installed packages are not followed.
    """
    digests: dict[Path, str] = {}
    waiting = [file.resolve() for file in files]
    while waiting:
        if (file := waiting.pop()) in digests or file in _FACADES:
            continue
        digests[file], needs = _digest_and_needs(file, checksum(file), root)
        waiting += needs
    return digests


def imported_modules(files: Iterable[Path], root: Path) -> tuple[list[Path], set[str]]:
    """The user's Python files that `files` are or import, and the installed top-level modules."""
    own: list[Path] = []
    names, waiting = set(), [file.resolve() for file in files]
    while waiting:
        if (file := waiting.pop()) in own or file.is_relative_to(LIBRARY):
            continue
        if any(part.endswith("-packages") for part in file.parts):
            names.add(file.relative_to(_home(file)).parts[0].removesuffix(".py"))
            continue
        own.append(file)
        waiting += _packages_of(file)
        for each in _parsed(file, checksum(file)).imports:
            waiting += (found := [path.resolve() for path in _imported_files(each, file, root)])
            names |= set() if found or each.level else {each.parts[0]}
    return own, names


@lru_cache(maxsize=1024)
def _digest_and_needs(file: Path, version: str, root: Path) -> tuple[str, list[Path]]:
    if file.suffix != ".py":
        return version, []
    module = _parsed(file, version)
    imported = [found for each in module.imports for found in _imported_files(each, file, root)]
    folders = (file.parent, LIBRARY if file.is_relative_to(LIBRARY) else _home(file))
    named = (folder / name for folder in folders for name in module.file_names)
    imported += _packages_of(file)
    return module.syntax, [*imported, *(each.resolve() for each in named if each.is_file())]


def _packages_of(file: Path) -> list[Path]:
    """The `__init__.py` files that run before it."""
    return list(takewhile(Path.is_file, (folder / "__init__.py" for folder in file.parents)))


def _home(file: Path) -> Path:
    """The folder from which the module's dotted name counts."""
    return next(folder for folder in file.parents if not (folder / "__init__.py").exists())


def _imported_files(imported: _Import, importer: Path, root: Path) -> Iterator[Path]:
    parts, home = imported.parts, _home(importer)
    if parts[0] == _GLUE and not imported.level:
        return
    if imported.level:
        homes = [importer.parents[imported.level - 1]]
    elif parts[0] == LIBRARY.name:
        homes = [LIBRARY.parent]
    elif home.name.endswith("-packages"):  # an installed plugin: only its own package counts
        homes = [home] if importer.is_relative_to(home / parts[0]) else []
    else:
        homes = [home, root.resolve()]
    for folder in homes:
        for depth in range(1, len(parts) + 1):
            stem = folder.joinpath(*parts[:depth])
            candidates = (stem.with_name(f"{stem.name}.py"), stem / "__init__.py")
            yield from filter(Path.is_file, candidates)
            if (facade := stem / "__init__.py") in _FACADES:
                yield from _behind(facade, parts[depth:], root)


def _behind(facade: Path, rest: list[str], root: Path) -> Iterator[Path]:
    """The modules of the public name that `rest` starts with, or without one those of them all."""
    for each in _parsed(facade, checksum(facade)).imports:
        if each.parts[0] == LIBRARY.name and rest[:1] in ([], each.parts[-1:]):
            yield from _imported_files(each, facade, root)


def _parsed(file: Path, version: str) -> _Module:
    if version not in _MODULES:
        _MODULES[version] = _module_of(file.read_bytes(), version)
    return _MODULES[version]


def _module_of(source: bytes, version: str) -> _Module:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # the run that uses it will say so
        return _Module(version, [], [])
    imports, texts = [], []
    for node in ast.walk(tree):
        if isinstance(node, _DOCUMENTED) and ast.get_docstring(node, clean=False) is not None:
            del node.body[0]
        elif isinstance(node, ast.Import):
            imports += [_Import(alias.name.split("."), 0) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            package = node.module.split(".") if node.module else []
            imports += [_Import([*package, alias.name], node.level) for alias in node.names]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            texts.append(node.value)
    names = [text for text in texts if "." in text and len(text) < 100 and text.isprintable()]
    return _Module(hashlib.sha256(ast.dump(tree).encode()).hexdigest(), imports, names)
