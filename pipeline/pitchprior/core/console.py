"""Terminal output: progress bars, tables, warnings and errors."""

import errno
import os
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from pitchprior.core.errors import PitchpriorError, PitchpriorWarning

T = TypeVar("T")
_ESCAPE = "backslashreplace"
_STDERR_LOCK = threading.RLock()
_IS_REPEAT = ContextVar("is_repeat", default=False)


def progress(items: Iterable[T], label: str | None, total: int | None = None) -> Iterable[T]:
    """Iterate over `items`, with a progress bar if there is a `label` and stderr is a terminal."""
    if label is None or not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, leave=False)


def warn(message: str) -> None:
    """Issue a `PitchpriorWarning`."""
    if not _IS_REPEAT.get():
        warnings.warn(message, PitchpriorWarning, stacklevel=2)


@contextmanager
def repeating() -> Iterator[None]:
    """Suppress `warn` while work is repeated. Unrelated threads can still warn."""
    token = _IS_REPEAT.set(True)
    try:
        yield
    finally:
        _IS_REPEAT.reset(token)


def print_error(error: object) -> None:
    """Print an error as one line on standard error. Any thread may call this."""
    with _STDERR_LOCK:
        print(f"error: {error}", file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Return `text` as valid Unicode, escaping any undecodable bytes of a file name."""
    return text.encode(errors=_ESCAPE).decode()


def table(rows: Sequence[Sequence[object]]) -> str:
    """Format `rows` as a Markdown table with aligned columns. The first row is the header."""
    cells = [[str(cell).replace("|", "\\|") for cell in row] for row in rows]
    widths = [max(3, *(len(cell) for cell in column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in cells)


@contextmanager
def muted_stderr() -> Iterator[None]:
    """Discard what native libraries write straight to the error descriptor."""
    with _STDERR_LOCK:
        sys.stderr.flush()
        saved, sink = os.dup(2), os.open(os.devnull, os.O_WRONLY)
        try:
            os.dup2(sink, 2)
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
            os.close(sink)


@contextmanager
def plain_messages() -> Iterator[None]:
    """Print our warnings and errors as single lines, and exit non-zero on an error.

    From here on, a character that the terminal cannot encode is printed as an escape.
    """
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure") and stream.errors != _ESCAPE:
            stream.reconfigure(errors=_ESCAPE)

    def show(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, PitchpriorWarning):
            with _STDERR_LOCK:
                print(f"warning: {message}", file=sys.stderr, flush=True)

    with warnings.catch_warnings():
        warnings.simplefilter("always", PitchpriorWarning)
        warnings.showwarning = show
        try:
            yield
        except PitchpriorError as error:
            print_error(error)
            raise SystemExit(1) from None
        except OSError as error:
            if error.errno != errno.ENAMETOOLONG:  # any access to a path can raise this one
                raise
            print_error(f"{error.filename}: the file name is too long. Choose a shorter one.")
            raise SystemExit(1) from None
        except KeyboardInterrupt:
            print_error("interrupted")
            raise SystemExit(130) from None
