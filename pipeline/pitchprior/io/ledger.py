"""Which files of a folder pitchprior wrote, and nobody has changed since.

Each output folder has a hidden ledger, with a digest of every result's name and content. A file
that is edited no longer matches, and so becomes the user's.
"""

from collections.abc import Iterable
from pathlib import Path

from pitchprior.core.files import checksum, digest

LEDGER = ".pitchprior"


def users_files(folder: Path, files: Iterable[Path]) -> list[Path]:
    """Those of `files`, which lie in or under `folder`, that are no unchanged result."""
    ledger, files = folder / LEDGER, list(files)
    if not (files and ledger.is_file()):
        return files
    entries = set(ledger.read_bytes().split())
    return [
        file
        for file in files
        if file.is_symlink() or not file.is_file() or _entry(folder, file) not in entries
    ]


def is_own_result(file: Path) -> bool:
    """Whether it is an unchanged result of a command or a job that wrote to its folder."""
    return not users_files(file.parent, [file])


def enter(folder: Path, scratch: Path, files: Iterable[Path]) -> None:
    """Record `files` of `scratch` before they move to `folder`.

    Earlier entries stay, so whichever version a killed process leaves is known as a result.
    """
    with (folder / LEDGER).open("ab") as ledger:
        ledger.write(b"".join(b"\n" + _entry(scratch, file) for file in files))


def _entry(folder: Path, file: Path) -> bytes:
    return digest([file.relative_to(folder).as_posix(), checksum(file)]).encode()
