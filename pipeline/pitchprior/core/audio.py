"""Decoded audio, which `io.audio` produces and both engines read."""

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


class Audio:
    """Mono float32 samples at RATE. Long audio lives in a temporary file, so memory stays flat."""

    def __init__(self, name: str, source_rate: float) -> None:
        self.name = name
        self.bandwidth_hz = min(source_rate, RATE) / 2
        self.peak = 0.0
        self.clipped_share = 0.0  # fraction of the source's samples that stay at its peak level
        self._length = 0
        self._lock = threading.Lock()
        self._file = tempfile.SpooledTemporaryFile(MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __len__(self) -> int:
        return self._length

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return self._length / RATE

    def blocks(self) -> Iterator[Array]:
        """Yield all the samples, 16 s at a time."""
        for start in range(0, self._length, _READ_BLOCK):
            yield self.read(start, min(start + _READ_BLOCK, self._length))

    def derived(self, blocks: Iterable[Array]) -> "Audio":
        """Return new audio made of `blocks`, with the same name, bandwidth and clipped share."""
        audio = Audio(self.name, 2 * self.bandwidth_hz)
        audio.clipped_share = self.clipped_share
        for block in blocks:
            audio.append(block)
        return audio

    def append(self, samples: Array) -> None:
        """Add mono `samples` at RATE to the end."""
        try:
            self._file.write(samples.astype(np.float32, copy=False).tobytes())
            self._file.flush()  # so that a full disk is noticed here, and not on reading
        except OSError as error:
            with suppress(OSError):  # closing tries to write the rest again
                self._file.close()
            raise PitchpriorError(
                f"{self.name}: cannot store the decoded audio in the temporary folder "
                f"({error.strerror}). Free some space, or point TMPDIR at a larger disk."
            ) from error
        self._length += len(samples)
        self.peak = max(self.peak, float(np.abs(samples).max(initial=0)))

    def read(self, start: int = 0, stop: int | None = None) -> Array:
        """Return the samples from `start` to `stop`, with zeros outside the recording."""
        stop = self._length if stop is None else stop
        samples = np.zeros(stop - start, np.float32)
        first, last = max(start, 0), min(stop, self._length)
        if first < last:
            with self._lock:
                self._file.seek(first * samples.itemsize)
                self._file.readinto(samples[first - start : last - start].data)
        return samples
