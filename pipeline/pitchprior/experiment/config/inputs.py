"""All that decides a result, as plain values that are the same in every copy of a study."""

import json
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from pitchprior.core.files import checksum, digest
from pitchprior.experiment.config.code import code_digests
from pitchprior.experiment.config.paths import portable
from pitchprior.experiment.config.plugins import Plugin
from pitchprior.experiment.config.sections import Download
from pitchprior.experiment.config.values import Section, Values
from pitchprior.io.inputs import visible_files


def inputs_of(values: Any, root: Path, scripts: Iterable[Path] = ()) -> Values:
    """Under "values", `values` as JSON. Under "code", digests of `scripts` and of any plugins.

    A path counts with its content. A secret counts with its digest, since DVC may push the result.
    """
    files = list(scripts)

    def plain(value: Any) -> Any:
        if isinstance(value, Plugin):
            files.extend(value.files())
            options, secrets = value.options(), value.secrets()
            options |= {key: digest(as_json(options[key])) for key in secrets.keys() & options}
            described = {"name": value.name, "type": type(value).__name__, "options": options}
            return described | ({"folders": digest(own)} if (own := _contents(value)) else {})
        if isinstance(value, Section):
            return None if isinstance(value, Download) else dict(value)
        if is_dataclass(value) and not isinstance(value, type):
            return {field.name: getattr(value, field.name) for field in fields(value)}
        if isinstance(value, Path):
            return [portable(value, root), checksum(value) if value.is_file() else None]
        return repr(value)

    def as_json(value: Any) -> Any:
        return json.loads(json.dumps(value, default=plain))

    described = as_json(values)
    digests = {portable(file, root): each[:16] for file, each in code_digests(files, root).items()}
    return {"values": described, "code": dict(sorted(digests.items()))}


def _contents(plugin: Plugin) -> list[tuple[str, str]]:
    """The names and checksums of the files in the folders that it declares."""
    return [
        (file.relative_to(folder).as_posix(), checksum(file))
        for folder in plugin.inputs()
        for file in visible_files(folder)
    ]
