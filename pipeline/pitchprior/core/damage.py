"""The policy for partly readable files: transcription warns and continues, but scoring fails."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError

_IS_REFUSED = ContextVar("is_refused", default=False)


def report_damage(fault: str, salvage: str) -> None:
    """Warn of a `fault` and how it is salvaged. Within `refusing_damage`, raise an error."""
    if _IS_REFUSED.get():
        raise PitchpriorError(f"{fault}. Copy or export the file again.")
    warn(f"{fault}. {salvage}.")


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Make the readers raise an error on a damaged file, instead of warning and using a part."""
    token = _IS_REFUSED.set(True)
    try:
        yield
    finally:
        _IS_REFUSED.reset(token)
