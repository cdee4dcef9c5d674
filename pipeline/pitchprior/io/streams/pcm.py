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
from pitchprior.io.streams.encoded import encoding
from pitchprior.io.streams.stream import Stream

_NAME = "standard input"
_EXAMINED_BYTES = 1 << 15  # several frames or pages of any codec
_LONGEST_S = 0.05  # the longest block, so that a backlog does not delay its first events


@contextmanager
def standard_input(rate: int) -> Iterator[Stream]:
    """Open standard input as a stream at `rate` in Hz. A terminal or encoded audio is refused."""
    if sys.stdin is None or sys.stdin.isatty():
        raise _refused("no audio is piped to it", rate)
    yield Stream(_NAME, rate, _blocks(cast(BufferedIOBase, sys.stdin.buffer), rate))


def _blocks(stream: BufferedIOBase, rate: int) -> Iterator[Array]:
    waiting, longest = b"", round(_LONGEST_S * rate)
    for new in _raw_bytes(stream, rate):
        waiting += new
        samples = np.frombuffer(waiting, "<i2", len(waiting) // 2)
        waiting = waiting[samples.nbytes :]
        for start in range(0, len(samples), longest):
            yield samples[start : start + longest]
    if waiting:
        warn(f"{_NAME}: an odd byte at the end is left out. Check that the audio is 16-bit PCM.")


def _raw_bytes(stream: BufferedIOBase, rate: int) -> Iterator[bytes]:
    """Yield bytes as they arrive, checking the start for encoded audio on the way."""
    start = b""
    try:
        while new := stream.read1(_EXAMINED_BYTES):
            if len(start) < _EXAMINED_BYTES and (name := encoding(start := start + new)):
                raise _refused(f"it has the headers of {name} data, so it is not samples", rate)
            yield new
    except OSError as error:
        raise _refused(f"it cannot be read ({error.strerror or error})", rate) from error
    if not start:
        raise _refused("it ended before any audio came", rate)


def _refused(cause: str, rate: int) -> PitchpriorError:
    return PitchpriorError(
        f"{_NAME}: {cause}. Give it raw PCM, as in "
        f"`ffmpeg -i FILE -f s16le -ac 1 -ar {rate} - | pitchprior listen - --rate {rate}`."
    )
