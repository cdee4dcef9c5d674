"""Where the engines read the weights that ship. A logged model brings its own copies."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

SHIPPED = Path(__file__).parents[1] / "instruments"
_FOLDER = ContextVar("weights", default=SHIPPED)


def in_use(shipped: Path) -> Path:
    """The file to read in place of this one of SHIPPED."""
    return _FOLDER.get() / shipped.name


@contextmanager
def weights_from(folder: Path) -> Iterator[None]:
    """A context in which the engines read `folder`, also in the threads of `core.threads`."""
    token = _FOLDER.set(folder)
    try:
        yield
    finally:
        _FOLDER.reset(token)
