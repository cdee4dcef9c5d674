"""Helpers to validate, flatten and transform nested config values."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.uris import redacted

Values = dict[str, Any]


class Section(BaseModel):
    """An immutable group of config values that refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


S = TypeVar("S", bound=Section)


def validated(
    schema: type[S], values: Any, key_of: Callable[[str], str] = str, context: Any = None
) -> S:
    """Validate `values` against `schema`, or raise an error that names up to five bad keys.

    `key_of` maps a field's name to the config key that the user knows. `context` is passed to the
    schema's validators.
    """
    try:
        return schema.model_validate(values, context=context)
    except ValidationError as error:
        problems = (_explained(problem, key_of) for problem in error.errors()[:5])
        raise PitchpriorError(f"{'; '.join(problems)}. See params.yaml.") from None


def flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield (dotted key, value) for every leaf of a nested mapping."""
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def with_each(kind: Any, value: Any, change: Callable[[Any], Any]) -> Any:
    """Copy a nested value, applying `change` to every item of type `kind`."""
    if isinstance(value, Mapping):
        return {key: with_each(kind, each, change) for key, each in value.items()}
    if type(value) in (list, tuple, set):
        return type(value)(with_each(kind, each, change) for each in value)
    return change(value) if isinstance(value, kind) else value


def all_of(kind: Any, value: Any) -> list[Any]:
    """Return every item of type `kind` in a nested value."""
    found: list[Any] = []
    with_each(kind, value, found.append)
    return found


def _explained(problem: Mapping[str, Any], key_of: Callable[[str], str]) -> str:
    """Turn one of pydantic's errors into a phrase that names the config key."""
    field, *within = map(str, problem["loc"] or [""])
    key, reason = ".".join([key_of(field), *within]), problem["msg"].removeprefix("Value error, ")
    if problem["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        return f"{key} is not a known key"
    if problem["type"] == "missing":
        return f"{key} is missing"
    if isinstance(problem["input"], dict):
        return f"{key}: {reason}"
    return f"{key}={redacted(str(problem['input']))[:40]}: {reason}"
