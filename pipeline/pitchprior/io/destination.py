"""The one way in which a command writes its results.

It writes only the names that it has claimed before the work. It never replaces an input, nor a file
that has appeared or changed since. The results of one claim appear together, or not at all.
"""

import errno
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import locked, require_writable, staged

_Version = tuple[int, int, int] | None  # a file's inode, size and time; None where there is none
_OTHER = "Choose another -o."


class Destination:
    """A command's output folder, which is made if need be.

    Args:
        folder: as the user gave it.
        inputs: every file that the command reads.
        overwrite: whether an existing result may be replaced.
    """

    def __init__(self, folder: Path, inputs: Iterable[Path | None], overwrite: bool) -> None:
        require_writable(folder)
        self.folder, self._overwrite = folder, overwrite
        self._inputs = {_identity(path) for path in inputs if path} - {None}
        self._claimed: set[str] = set()

    def claim(
        self,
        files: Sequence[str],
        subfolder: str | None = None,
        is_ours: Callable[[Path], bool] = lambda _: False,
    ) -> "Claim":
        """Check that these names may be written, or raise a `PitchpriorError` that says why not.

        A `subfolder` is replaced whole, and so only if each file in it `is_ours`.
        """
        names = [*files, *filter(None, [subfolder])]
        for name in names:
            if name.casefold() in self._claimed or names.count(name) > 1:
                raise PitchpriorError(f"{self.folder / name}: two results have this name. {_OTHER}")
        versions = {self.folder / name: _version(self.folder / name) for name in names}
        for target in (target for target, version in versions.items() if version):
            is_folder = target.name == subfolder
            contents = list(target.iterdir()) if is_folder and target.is_dir() else [target]
            if target.is_dir() and not is_folder:
                raise PitchpriorError(f"{target}: this is a folder. {_OTHER}")
            if is_folder and (target.is_symlink() or not all(map(is_ours, contents))):
                raise PitchpriorError(f"{target}: it holds other files than results. {_OTHER}")
            for path in (path for path in contents if _identity(path) in self._inputs):
                raise PitchpriorError(f"{path}: it is an input, and would be lost. {_OTHER}")
            if not self._overwrite:
                raise PitchpriorError(
                    f"{target}: it exists. Pass --overwrite, or choose another -o."
                )
        self._claimed |= {name.casefold() for name in names}
        return Claim(self.folder, versions)


@dataclass(frozen=True)
class Claim:
    """Names that may be written, each with what stood there when it was claimed."""

    folder: Path
    versions: dict[Path, _Version]

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """A scratch folder in which to write them all. They move out when the block succeeds."""
        with staged(self.folder) as scratch:
            yield scratch
            with locked(self.folder):
                for target, version in self.versions.items():
                    if _version(target) != version:
                        raise PitchpriorError(
                            f"{target}: another program has just written it. {_OTHER}"
                        )
                for target in self.versions:
                    if target.is_dir():
                        shutil.rmtree(target)
                    (scratch / target.name).replace(target)


def _identity(path: Path) -> tuple[int, int] | None:
    """The same under every name and link of a file."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None


def _version(path: Path) -> _Version:
    try:
        status = os.lstat(path)
    except FileNotFoundError:
        return None
    except OSError as error:
        remedy = "Give the input a shorter name." if error.errno == errno.ENAMETOOLONG else _OTHER
        raise PitchpriorError(f"{path}: cannot be written ({error.strerror}). {remedy}") from error
    return status.st_ino, status.st_size, status.st_mtime_ns
