"""The record of which files in a folder pitchprior wrote, and whether they have changed since.

Each output folder has a hidden ledger, with digests of every result's name and content. A file
that is edited no longer matches, and so becomes the user's.
"""

from collections.abc import Iterable
from pathlib import Path

from pitchprior.core.files import checksum, digest

LEDGER = ".pitchprior"


def users_files(folder: Path, files: Iterable[Path]) -> list[Path]:
    """Return those `files` in or under `folder` that are not unchanged results of pitchprior."""
    files = list(files)
    if not files or not (entries := _entries(folder)):
        return files
    return [
        file
        for file in files
        if file.is_symlink() or not file.is_file() or _entry(folder, file) not in entries
    ]


def is_own_result(file: Path) -> bool:
    """Return whether pitchprior wrote `file` to its folder, and it has not changed since."""
    return not users_files(file.parent, [file])


def began_as_result(file: Path) -> bool:
    """Return whether pitchprior wrote `file` to its folder, even if it has been edited since."""
    return digest(file.name).encode() in _entries(file.parent)


def enter(folder: Path, scratch: Path, files: Iterable[Path]) -> None:
    """Record `files` in the ledger of `folder`, before they are moved there from `scratch`.

    Earlier entries stay, so whichever version a killed process leaves is known as a result.
    """
    with (folder / LEDGER).open("ab") as ledger:
        for file in files:
            name = digest(file.relative_to(scratch).as_posix()).encode()
            ledger.write(b"\n" + name + b" " + _entry(scratch, file))


def _entries(folder: Path) -> set[bytes]:
    return set((folder / LEDGER).read_bytes().split()) if (folder / LEDGER).is_file() else set()


def _entry(folder: Path, file: Path) -> bytes:
    return digest([file.relative_to(folder).as_posix(), checksum(file)]).encode()
