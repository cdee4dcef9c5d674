"""The one way in which a command or a job writes its results.

It claims their names before the work. It replaces only its own unchanged results: never an input,
a user's file, or one that has appeared since. The results of a claim appear together or not at all.
"""

import errno
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import locked, require_writable, staged
from pitchprior.io import ledger

_Version = tuple[int, int, int] | None  # a file's inode, size and time; None where there is none


class Destination:
    """An output folder, which is made if need be.

    Args:
        folder: as the user gave it.
        inputs: every file that the work reads.
        overwrite: whether an earlier result may be replaced.
        option: the one that names the folder, for remedies.
    """

    def __init__(
        self, folder: Path, inputs: Iterable[Path | None], overwrite: bool, option: str = "-o"
    ) -> None:
        require_writable(folder)
        self.folder, self.option, self._overwrite = folder, option, overwrite
        self._inputs = {_identity(path) for path in inputs if path} - {None}
        self._claimed: set[str] = set()

    def claim(
        self,
        files: Sequence[str],
        subfolders: Sequence[tuple[str, str]] = (),
        named: str | None = None,
    ) -> "Claim":
        """Check that these results may be written, or raise a `PitchpriorError` that says why not.

        Args:
            files: their names. They will appear in this order.
            subfolders: each with a glob pattern of the results in it, which appear first.
            named: the one of `files` whose whole name the user gave. To overwrite that very file
                is their choice, whoever wrote it.
        """
        names = [*files, *dict(subfolders)]
        for name in names:
            if name.casefold() in self._claimed or names.count(name) > 1:
                raise self.refusal(self.folder / name, "two results have this name")
        targets = [file for each in subfolders for file in self._matches(*each)]
        targets += [self.folder / name for name in files]
        versions = {target: self.version(target) for target in targets}
        existing = [target for target, version in versions.items() if version]
        for target in existing:
            if target.is_dir():
                raise self.refusal(target, "this is a folder")
            if _identity(target) in self._inputs:
                raise self.refusal(target, "it is an input, and would be lost")
        for target in ledger.users_files(self.folder, existing):
            if not named or target != self.folder / named:
                raise PitchpriorError(
                    f"{target}: it exists, and is no result of this release or has been edited, so "
                    f"it is never replaced. Move or delete it, or choose another {self.option}."
                )
        if existing and not self._overwrite:
            raise PitchpriorError(
                f"{existing[0]}: it exists. Pass --overwrite, or choose another {self.option}."
            )
        self._claimed |= {name.casefold() for name in names}
        return Claim(self, versions, named)

    def refusal(self, target: Path, cause: str) -> PitchpriorError:
        """The error for a result that cannot go to `target`."""
        return PitchpriorError(f"{target}: {cause}. Choose another {self.option}.")

    def version(self, path: Path) -> _Version:
        """What changes whenever the file is written."""
        try:
            status = os.lstat(path)
        except FileNotFoundError:
            return None
        except OSError as error:
            cause = f"cannot be written ({error.strerror})"
            if error.errno == errno.ENAMETOOLONG:
                raise PitchpriorError(f"{path}: {cause}. Give the input a shorter name.") from error
            raise self.refusal(path, cause) from error
        return status.st_ino, status.st_size, status.st_mtime_ns

    def _matches(self, name: str, pattern: str) -> list[Path]:
        subfolder = self.folder / name
        if self.version(subfolder) and (subfolder.is_symlink() or not subfolder.is_dir()):
            raise self.refusal(subfolder, "it exists, and is no plain folder")
        return [path for path in subfolder.glob(pattern) if not path.is_dir()]


@dataclass(frozen=True)
class Claim:
    """Files that may be written, each with what stood there when it was claimed."""

    destination: Destination
    versions: dict[Path, _Version]
    named: str | None

    def withdraw(self, names: Iterable[str]) -> None:
        """Remove these earlier results at once, and not only when the new ones appear."""
        for target in map(self.destination.folder.joinpath, names):
            target.unlink(missing_ok=True)
            self.versions[target] = None

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """A scratch folder in which to write the results. They move out when the block succeeds.

        An earlier result that is claimed and not written again is removed.
        """
        folder = self.destination.folder
        with staged(folder) as scratch:
            yield scratch
            made = {folder / path.relative_to(scratch): path for path in sorted(scratch.rglob("*"))}
            files = {target: path for target, path in made.items() if path.is_file()}
            targets = [*(each for each in files if each not in self.versions), *self.versions]
            with locked(folder):
                for target in targets:
                    if self.destination.version(target) != self.versions.get(target):
                        cause = "another program has just written it"
                        raise self.destination.refusal(target, cause)
                if entries := [path for path in files.values() if path.name != self.named]:
                    ledger.enter(folder, scratch, entries)
                for subfolder in sorted(made.keys() - files.keys()):
                    subfolder.mkdir(exist_ok=True)
                for target in targets:
                    if target in files:
                        files[target].replace(target)
                    else:
                        target.unlink(missing_ok=True)


def _identity(path: Path) -> tuple[int, int] | None:
    """The same under every name and link of a file."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None
