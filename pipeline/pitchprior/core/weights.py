"""The folder from which the engines read the shipped weights. A logged model has its own copy."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

SHIPPED = Path(__file__).parents[1] / "instruments"
_FOLDER = ContextVar("weights", default=SHIPPED)


def in_use(shipped: Path) -> Path:
    """Return the path of a shipped file in the weights folder that is currently in use."""
    return _FOLDER.get() / shipped.name


@contextmanager
def weights_from(folder: Path) -> Iterator[None]:
    """Make the engines read their weights from `folder`, also in threads of `core.threads`."""
    token = _FOLDER.set(folder)
    try:
        yield
    finally:
        _FOLDER.reset(token)
