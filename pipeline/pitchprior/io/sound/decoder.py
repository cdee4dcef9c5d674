"""Decoding with libsndfile, into float blocks at the file's own rate and channel count."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from pitchprior.core.arrays import Array
from pitchprior.core.console import muted_stderr
from pitchprior.io.limits import check_shape
from pitchprior.io.sound.headers import Claims, CorrectedFile, is_overstated, read_claims
from pitchprior.io.sound.parts import Part, UnreadableError

_BLOCK_VALUES = 1 << 19
_UNKNOWN_FRAMES = 1 << 62  # libsndfile reports the largest 64-bit integer
_SLACK_S = 0.1  # lossy codecs pad and trim by less than this


class _Forward(soundfile.SoundFile):
    """Turns off soundfile's seek after each read, which breaks MP3 and streamed FLAC."""

    def seekable(self) -> bool:
        return False


class Decoder:
    """Decodes a file, or one `part` of it. After `blocks`, `cut_short` reports any damage."""

    def __init__(self, path: Path, part: Part | None = None) -> None:
        self._path, self._part = path, part
        self._claims = Claims() if part else read_claims(path)
        self.cut_short, self._first, self._stop = False, 0, _UNKNOWN_FRAMES
        with self._open() as sound:
            self.format, self.rate, self.channels = sound.format, sound.samplerate, sound.channels
            stated = sound.frames if sound.frames < _UNKNOWN_FRAMES else 0
            self.promised = max(self._claims.frames or 0, stated)
            self._unfinished = is_overstated(sound.extra_info)

    def seek(self, start_s: float, stop_s: float) -> bool:
        """Restrict `blocks` to this span in seconds. Return False if the file cannot seek there."""
        first = round(start_s * self.rate)
        with self._open() as sound, suppress(soundfile.LibsndfileError):
            if first < self.promised and sound.seek(first) == first and len(sound.read(1)):
                self._first, self._stop = first, round(min(stop_s * self.rate, _UNKNOWN_FRAMES))
                return True
        return False

    def blocks(self) -> Iterator[Array]:
        """Yield float32 blocks [frames, channels], up to the end or the first damage."""
        check_shape(self._path, self.rate, self.channels, self.promised)
        total, failed = self._first, False
        with self._open() as sound:
            if total:
                sound.seek(total)
            while not failed and total < self._stop:
                frames = min(_BLOCK_VALUES // self.channels, self._stop - total)
                block = np.zeros((frames, self.channels), np.float32)
                try:
                    with muted_stderr() if sound.format == "MP3" else nullcontext():
                        block = sound.read(out=block)
                except soundfile.LibsndfileError:
                    written = np.flatnonzero(block.any(axis=1))
                    block, failed = block[: written[-1] + 1 if written.size else 0], True
                if not len(block):
                    break
                total += len(block)
                check_shape(self._path, self.rate, self.channels, total)
                yield block
        missing = min(self.promised, self._stop) - total > _SLACK_S * self.rate
        self.cut_short = missing or self._unfinished or failed

    @contextmanager
    def _open(self) -> Iterator[soundfile.SoundFile]:
        corrected = self._part or replace(self._claims, frames=None) != Claims()
        # On Windows a descriptor is invalid in a library that was built with another C runtime.
        through_python = corrected or sys.platform == "win32"
        with CorrectedFile(self._path, self._part, self._claims) as file:
            try:
                with muted_stderr():
                    # libsndfile 1.2.0 closes a descriptor that it cannot read, so it gets a copy.
                    sound = _Forward(file if through_python else os.dup(file.fileno()))
            except (soundfile.LibsndfileError, TypeError) as error:
                raise UnreadableError(f"{self._path}: libsndfile cannot read it.") from error
            with sound:
                yield sound
