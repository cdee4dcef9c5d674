"""The one reader of params.yaml, for DVC's stages, Hydra's jobs and the commands alike."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import deepcopy
from functools import reduce
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config.paths import home_of
from pitchprior.experiment.config.schema import Params, Tracking, validated

Values = dict[str, Any]


def read_params(root: Path) -> Values:
    """Every key, with defaults for those that the file lacks, and its paths made absolute."""
    path = root / "params.yaml"
    try:
        values = dict(YAML(typ="safe").load(path.read_bytes()))  # YAML 1.2, as DVC reads it
    except (OSError, TypeError, ValueError, YAMLError) as error:
        cause = " ".join(str(error).split())
        raise PitchpriorError(
            f"{path}: cannot be read ({cause}). Correct it, or run `pitchprior init` for a new one."
        ) from error
    for key, value in flattened(values):
        if re.search(r"(?<!\\)\$\{", str(value)):
            raise PitchpriorError(
                f"{path}: {key} is an interpolation, {value}, and DVC would not see it change. "
                "Write the value itself, or share it through a YAML anchor."
            )
    values = with_texts(values, lambda text: text.replace("\\${", "${"))
    return anchored(validated(Params, values).model_dump(mode="json"), root)


def read_tracking(root: Path) -> Tracking:
    return validated(Tracking, read_params(root)["tracking"])


def is_path_key(key: str) -> bool:
    """Whether the key names a user's file or folder, which a command line gives from its own."""
    is_folder = key.startswith("datasets.") and key.endswith(".folder")
    return is_folder or key in ("out_dir", "own.audio", "own.labels", "own.notes")


def anchored(values: Values, folder: Path) -> Values:
    """With the relative paths of a user's files taken from `folder`."""
    paths = {k: v for k, v in flattened(values) if is_path_key(k) and isinstance(v, str)}
    # A queued experiment's copy of the project lacks the recordings, which git ignores.
    bases = {
        k: folder if (folder / path).is_file() else home_of(folder) for k, path in paths.items()
    }
    return changed(values, {key: str(bases[key] / path) for key, path in paths.items()})


def changed(values: Values, changes: Mapping[str, Any]) -> Values:
    """A copy with new values under dotted keys."""
    values = deepcopy(values)
    for key, value in changes.items():
        *parents, last = key.split(".")
        reduce(lambda section, name: section.setdefault(name, {}), parents, values)[last] = value
    return values


def with_texts(value: Any, change: Callable[[str], str]) -> Any:
    """A copy in which every text, at any depth, has gone through `change`."""
    if isinstance(value, Mapping):
        return {key: with_texts(each, change) for key, each in value.items()}
    if isinstance(value, list):
        return [with_texts(each, change) for each in value]
    return change(value) if isinstance(value, str) else value


def parse_changes(arguments: Iterable[str]) -> Values:
    """From words such as `download.strict=true`."""
    pairs = (argument.partition("=")[::2] for argument in arguments)
    return {key: YAML(typ="safe").load(value) for key, value in pairs}


def flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
