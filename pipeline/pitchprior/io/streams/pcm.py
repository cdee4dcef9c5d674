"""Mono 16-bit little-endian PCM on standard input."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from typing import cast

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.io.streams.stream import Stream

_NAME = "standard input"
_HEADERS = (b"RIFF", b"RF64", b"FORM", b"fLaC", b"OggS", b"ID3\x02", b"ID3\x03", b"ID3\x04")
_HEADER_BYTES = 4
_LONGEST_S = 0.05  # of a block, so that a backlog does not hold up its first events


@contextmanager
def standard_input(rate: int) -> Iterator[Stream]:
    """Its samples as a stream at `rate` in Hz. A terminal or a file's header is refused."""
    if sys.stdin is None or sys.stdin.isatty():
        raise _refused("no audio is piped to it", rate)
    yield Stream(_NAME, rate, _blocks(cast(BufferedIOBase, sys.stdin.buffer), rate))


def _blocks(stream: BufferedIOBase, rate: int) -> Iterator[Array]:
    try:
        waiting = stream.read(_HEADER_BYTES)
        if not waiting:
            raise _refused("it ended before any audio came", rate)
        if waiting in _HEADERS:
            raise _refused("it begins with a file's header, and not with samples", rate)
        while True:
            whole = len(waiting) // 2
            yield np.frombuffer(waiting, "<i2", whole)
            waiting = waiting[2 * whole :]
            if not (new := stream.read1(2 * round(_LONGEST_S * rate))):
                break
            waiting += new
    except OSError as error:
        raise _refused(f"it cannot be read ({error.strerror or error})", rate) from error
    if waiting:
        warn(f"{_NAME}: it ends with an odd byte, which is left out. Check that it is 16-bit PCM.")


def _refused(cause: str, rate: int) -> PitchpriorError:
    return PitchpriorError(
        f"{_NAME}: {cause}. Give it raw PCM, as in "
        f"`ffmpeg -i FILE -f s16le -ac 1 -ar {rate} - | pitchprior listen - --rate {rate}`."
    )
