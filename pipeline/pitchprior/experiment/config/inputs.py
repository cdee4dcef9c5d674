"""All that decides a result, as plain values that are the same in every copy of a study."""

import json
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from pitchprior.core.files import checksum
from pitchprior.experiment.config.code import code_digests
from pitchprior.experiment.config.paths import LIBRARY, home_of
from pitchprior.experiment.config.plugins import Plugin
from pitchprior.experiment.config.sections import Download
from pitchprior.experiment.config.values import Section, Values


def inputs_of(values: Any, root: Path, scripts: Iterable[Path] = ()) -> Values:
    """Under "values", `values` as JSON. Under "code", digests of `scripts` and of any plugins.

    A path that names a file counts with its content.
    """
    files = list(scripts)

    def plain(value: Any) -> Any:
        if isinstance(value, Plugin):
            files.extend(value.files())
            return {"name": value.name, "type": type(value).__name__, "options": value.options()}
        if isinstance(value, Section):
            return None if isinstance(value, Download) else dict(value)
        if is_dataclass(value) and not isinstance(value, type):
            return {field.name: getattr(value, field.name) for field in fields(value)}
        if isinstance(value, Path):
            return [_portable(value, root), checksum(value) if value.is_file() else None]
        return repr(value)

    described = json.loads(json.dumps(values, default=plain))
    digests = {_portable(file, root): each[:16] for file, each in code_digests(files, root).items()}
    return {"values": described, "code": dict(sorted(digests.items()))}


def _portable(path: Path, root: Path) -> str:
    if path.is_relative_to(LIBRARY):
        return path.relative_to(LIBRARY.parent).as_posix()
    folders = (root, root.resolve(), home_of(root))
    return next((path.relative_to(f) for f in folders if path.is_relative_to(f)), path).as_posix()
