"""Atomic writing, folder locks, JSON files and checksums."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from pitchprior.core.errors import PitchpriorError

_SCRATCH = ".pitchprior-"


def _unwritable(path: Path, error: OSError) -> PitchpriorError:
    return PitchpriorError(
        f"{path}: cannot write here ({error.strerror or error}). "
        "Choose another folder, or check its permissions and free space."
    )


def require_writable(folder: Path) -> None:
    """Create `folder` and check that a file can be written in it, before any work is done."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise _unwritable(folder, error) from error


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` if the block succeeds, and is deleted if not."""
    require_writable(path.parent)
    scratch = path.with_name(f".{os.urandom(6).hex()}.partial")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield a hidden scratch folder inside `folder`, and delete it afterwards.

    A scratch folder is locked while in use. Unlocked ones, left by killed processes, are removed.
    """
    try:
        with ExitStack() as stack:
            with locked(folder):
                _remove_abandoned(folder)
                scratch = Path(tempfile.mkdtemp(".partial", _SCRATCH, folder))
                stack.enter_context(locked(scratch))
            stack.callback(shutil.rmtree, scratch, ignore_errors=True)
            yield scratch
    except OSError as error:
        raise _unwritable(folder, error) from error


@contextmanager
def locked(folder: Path, *, wait: bool = True) -> Iterator[bool]:
    """Lock `folder` itself, with no lock file. Yields whether the lock was acquired.

    Windows and some network drives have no such lock.
    """
    with ExitStack() as stack:
        try:
            import fcntl

            stack.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            is_held = True
        except (ImportError, OSError):
            is_held = False
        yield is_held


def _remove_abandoned(folder: Path) -> None:
    for scratch in folder.glob(f"{_SCRATCH}*.partial"):
        with locked(scratch, wait=False) as is_abandoned:
            if is_abandoned:
                shutil.rmtree(scratch, ignore_errors=True)


def write_text(path: Path, text: str) -> None:
    """Write `text` as UTF-8, atomically and without translating newlines."""
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


def write_json(path: Path, value: Any, default: Callable[[Any], Any] | None = None) -> None:
    """Write indented JSON atomically. NaN and infinity raise a ValueError.

    `default` converts objects that JSON cannot represent, as in `json.dump`.
    """
    with (
        atomic(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        json.dump(value, file, indent=2, allow_nan=False, ensure_ascii=False, default=default)
        file.write("\n")


def read_json(path: Path) -> Any:
    """Read a JSON file that an earlier step of the pipeline wrote."""
    try:
        return json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise PitchpriorError(
            f"{path}: cannot be read ({error}). Run `dvc repro` to make it again."
        ) from error


def checksum(path: Path) -> str:
    """Return the SHA-256 of a file's content, in hexadecimal. Results are cached."""
    status = path.stat()
    return _checksum(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=4096)
def _checksum(path: Path, *_version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(value: object) -> str:
    """Return the SHA-256 of `value` serialised as JSON, in hexadecimal."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=repr).encode()).hexdigest()
