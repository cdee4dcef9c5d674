"""Decoded audio, which `io.audio` makes and both engines read."""

import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.errors import PitchpriorError

RATE = 16_000  # Hz; holds the fundamental of every piano key
MEMORY_BYTES = 24 << 20  # longer audio is kept on disk
_READ_BLOCK = 16 * RATE


def no_room(name: object, cause: str | None) -> PitchpriorError:
    """The error for audio that the temporary folder does not take, with the system's `cause`."""
    return PitchpriorError(
        f"{name}: cannot keep the decoded audio ({cause}). "
        "Free some space, or point TMPDIR at a larger disk."
    )


class Audio:
    """Mono float32 samples at RATE. Long audio lives in a temporary file, so memory stays flat."""

    def __init__(self, name: str, source_rate: float) -> None:
        self.name = name
        self.bandwidth_hz = min(source_rate, RATE) / 2
        self.peak = 0.0
        self.clipped_share = 0.0  # of the source's samples, those held at its very peak
        self._length = 0
        self._lock = threading.Lock()
        self._file = tempfile.SpooledTemporaryFile(MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __len__(self) -> int:
        return self._length

    @property
    def duration(self) -> float:
        """In seconds."""
        return self._length / RATE

    def blocks(self) -> Iterator[Array]:
        """All the samples, 16 s at a time."""
        for start in range(0, self._length, _READ_BLOCK):
            yield self.read(start, min(start + _READ_BLOCK, self._length))

    def derived(self, blocks: Iterable[Array]) -> "Audio":
        """New audio from `blocks`, with the same name and bandwidth."""
        audio = Audio(self.name, 2 * self.bandwidth_hz)
        audio.clipped_share = self.clipped_share
        for block in blocks:
            audio.append(block)
        return audio

    def append(self, samples: Array) -> None:
        """Add mono `samples` at RATE to the end."""
        try:
            self._file.write(samples.astype(np.float32, copy=False).tobytes())
            self._file.flush()  # or a full disk would show only when it is read
        except OSError as error:
            with suppress(OSError):  # closing tries to write the rest again
                self._file.close()
            raise no_room(self.name, error.strerror) from error
        self._length += len(samples)
        self.peak = max(self.peak, float(np.abs(samples).max(initial=0)))

    def read(self, start: int = 0, stop: int | None = None) -> Array:
        """Samples `start` to `stop`, with zeros outside the recording."""
        stop = self._length if stop is None else stop
        samples = np.zeros(stop - start, np.float32)
        first, last = max(start, 0), min(stop, self._length)
        if first < last:
            with self._lock:
                self._file.seek(first * samples.itemsize)
                self._file.readinto(samples[first - start : last - start].data)
        return samples
