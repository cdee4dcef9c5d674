"""Safe writing of results, which every command and job uses.

Output names are claimed before the work starts. Only pitchprior's own unchanged results are
replaced: never an input, a user's file, or a file that appeared during the work. The results of one
claim appear together or not at all.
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

_Version = tuple[int, int, int] | None


class Destination:
    """An output folder, which is created if necessary.

    Args:
        folder: the path as the user gave it.
        inputs: every file that the work reads.
        overwrite: whether an earlier result may be replaced.
        option: the flag or config key that names the folder, for error messages.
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
            files: the names of the result files, in the order in which they will appear.
            subfolders: pairs of a subfolder and a glob pattern of its results, which appear first.
            named: the file that the user named explicitly, if any. Overwriting may replace it
                even if pitchprior did not write it.
        """
        names = [*files, *dict(subfolders)]
        for name in names:
            if name.casefold() in self._claimed or names.count(name) > 1:
                raise self.refusal(self.folder / name, "two results would have this name")
        targets = [file for each in subfolders for file in self._matches(*each)]
        targets += [self.folder / name for name in files]
        versions = {target: self.version(target) for target in targets}
        existing = [target for target, version in versions.items() if version]
        for target in existing:
            if target.is_dir():
                raise self.refusal(target, "this is a folder, and cannot be replaced by a file")
            if _identity(target) in self._inputs:
                raise self.refusal(target, "it is an input, and would be lost if overwritten")
        for target in ledger.users_files(self.folder, existing):
            if not named or target != self.folder / named:
                raise PitchpriorError(
                    f"{target}: this file exists and was edited, or was not written by this "
                    "release of pitchprior, so it is never replaced. Move or delete it, or choose "
                    f"another {self.option}."
                )
        if existing and not self._overwrite:
            raise PitchpriorError(
                f"{existing[0]}: it exists. Pass --overwrite to replace it, or choose another "
                f"{self.option}."
            )
        self._claimed |= {name.casefold() for name in names}
        return Claim(self, versions, named)

    def refusal(self, target: Path, cause: str) -> PitchpriorError:
        """Return the error for a result that cannot be written to `target`."""
        return PitchpriorError(f"{target}: {cause}. Choose another {self.option}.")

    def version(self, path: Path) -> _Version:
        """Return a file's inode, size and modification time, or None if it does not exist."""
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
            raise self.refusal(subfolder, "a file or a link has the name of this output folder")
        return [path for path in subfolder.glob(pattern) if not path.is_dir()]


@dataclass(frozen=True)
class Claim:
    """Permission to write some files, with the version of each at the time of the claim."""

    destination: Destination
    versions: dict[Path, _Version]
    named: str | None

    def withdraw(self, names: Iterable[str]) -> None:
        """Remove these earlier results immediately, without waiting for the new ones."""
        for target in map(self.destination.folder.joinpath, names):
            target.unlink(missing_ok=True)
            self.versions[target] = None

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Yield a scratch folder for the results, and move them into place if the block succeeds.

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
    """Return a file's device and inode, which are the same under all its names and links."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None
