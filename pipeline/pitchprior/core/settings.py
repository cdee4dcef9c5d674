"""Settings are plain dataclasses, since importing a validator would slow every transcription.

The experiment checks params.yaml against their types and bounds.
"""

import math
import operator
from collections.abc import Mapping
from dataclasses import Field, field, fields, is_dataclass, replace
from numbers import Integral, Real
from typing import Any, Literal, TypeVar, get_args, get_origin

from pitchprior.core.errors import PitchpriorError

T = TypeVar("T")


def bounded(default: T, **limits: float) -> T:
    """Declare a dataclass field whose value must meet `limits`: any of gt, ge, lt and le."""
    return field(default=default, metadata=limits)


def with_changes(settings: Any, changes: Mapping[str, Any], section: str) -> Any:
    """Return a copy of `settings` with validated `changes`, whose keys may be dotted.

    `section` is the name of these settings in params.yaml, for error messages.
    """
    known = {each.name: each for each in fields(settings)}
    for key, value in changes.items():
        name, _, inner = str(key).partition(".")
        is_nested = name in known and is_dataclass(getattr(settings, name))
        if name not in known or (inner and not is_nested):
            raise PitchpriorError(f"{section}.{key} is not known. Choose from {', '.join(known)}.")
        try:
            if is_nested:
                within = {inner: value} if inner else dict(value)
                value = with_changes(getattr(settings, name), within, f"{section}.{name}")
            elif not _suits(value, known[name]):
                raise ValueError("the value has the wrong type or is out of range")
            settings = replace(settings, **{name: value})
        except (ValueError, TypeError) as error:
            raise PitchpriorError(f"{section}.{key}={value!r}: {error}. See params.yaml.") from None
    return settings


def _suits(value: Any, setting: Field) -> bool:
    if get_origin(setting.type) is Literal:
        return value in get_args(setting.type)
    kinds = get_args(setting.type) or (setting.type,)
    if value is None or bool in kinds:
        return type(value) in kinds
    is_number = isinstance(value, Real if float in kinds else Integral) and math.isfinite(value)
    return is_number and all(getattr(operator, k)(value, v) for k, v in setting.metadata.items())
