"""Settings are plain dataclasses, since importing a validator would slow every transcription.

The experiment checks params.yaml against their types and bounds.
"""

from dataclasses import field
from typing import TypeVar

T = TypeVar("T")


def bounded(default: T, **limits: float) -> T:
    """A field whose value must meet `limits`: any of gt, ge, lt and le."""
    return field(default=default, metadata=limits)
