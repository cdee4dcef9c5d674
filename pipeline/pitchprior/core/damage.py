"""Files that can be read only in part. A transcription makes do with the part; a score must not."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError

_IS_REFUSED = ContextVar("is_refused", default=False)


def report_damage(fault: str, salvage: str) -> None:
    """Warn of the `fault` and of what is done about it, or within `refusing_damage` raise."""
    if _IS_REFUSED.get():
        raise PitchpriorError(f"{fault}. Copy or export it again.")
    warn(f"{fault}. {salvage}.")


@contextmanager
def refusing_damage() -> Iterator[None]:
    """A context in which the readers take whole files only."""
    token = _IS_REFUSED.set(True)
    try:
        yield
    finally:
        _IS_REFUSED.reset(token)
