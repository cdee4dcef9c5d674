"""Checks that every input file passes before it is parsed."""

import stat
from pathlib import Path

from pitchprior.core.errors import PitchpriorError


def require_file(path: Path, max_bytes: int | None = None) -> None:
    """Check that `path` is a readable regular file, neither empty nor larger than `max_bytes`."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise PitchpriorError(f"{path}: this is a folder. Give a file instead.")
        if not stat.S_ISREG(status.st_mode):
            raise PitchpriorError(f"{path}: this is a pipe or a device. Save it to a file first.")
        path.open("rb").close()
    except OSError as error:
        raise PitchpriorError(
            f"{path}: cannot be opened ({error.strerror}). Check the path and its permissions."
        ) from error
    if not status.st_size:
        raise PitchpriorError(f"{path}: the file is empty. Export or copy it again.")
    if max_bytes and status.st_size > max_bytes:
        raise PitchpriorError(
            f"{path}: the file is larger than the limit of {max_bytes >> 20} MB. Split it up."
        )


def visible_files(folder: Path) -> list[Path]:
    """List the files in and under `folder`, except hidden ones such as macOS's `._` files."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(folder).parts)
    )
