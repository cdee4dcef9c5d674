"""A file as the streams that it holds, each in a form that a decoder reads whole and in time."""

import mmap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pitchprior.core.audio import no_room
from pitchprior.core.errors import PitchpriorError

Content = bytes | mmap.mmap
_COPY_BYTES = 1 << 20


class UnreadableError(PitchpriorError):
    """Nothing can be decoded from a stream."""


@dataclass(frozen=True)
class Part:
    """One stream of a file, as the byte ranges to decode."""

    pieces: list[range | bytes]  # of the file, or what stands in for a damaged stretch
    delay: int = 0  # samples that the codec adds at the start, and that no header accounts for
    damaged: bool = False
    intact: list[range | bytes] | None = None  # up to the damage, if times are wrong after it
    start_lost: bool = False  # the stream began earlier than what can be read of it


@contextmanager
def mapped(path: Path) -> Iterator[Content]:
    """The file's bytes, without reading them into memory."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        yield content


def written(path: Path, pieces: Iterable[range | bytes], target: Path) -> Path:
    """A file that holds `pieces` of `path`: `target`, or `path` itself if they are all of it."""
    if pieces == [range(path.stat().st_size)]:
        return path
    try:
        with mapped(path) as content, target.open("wb") as file:
            for piece in pieces:
                if isinstance(piece, bytes):
                    file.write(piece)
                else:
                    file.writelines(
                        content[at : min(at + _COPY_BYTES, piece.stop)]
                        for at in piece[::_COPY_BYTES]
                    )
    except OSError as error:
        raise no_room(path, error.strerror) from error
    return target
