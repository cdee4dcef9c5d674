"""An audio file as blocks of float frames, at its own rate and with its own channels."""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from pitchprior.core.arrays import Array
from pitchprior.core.console import muted_stderr
from pitchprior.io.limits import check_shape
from pitchprior.io.sound.headers import Claims, CorrectedFile, is_overstated, read_claims
from pitchprior.io.sound.parts import UnreadableError

_BLOCK_VALUES = 1 << 19
_UNKNOWN_FRAMES = 1 << 62  # libsndfile reports the largest 64-bit integer
_SLACK_S = 0.1  # lossy codecs pad and trim by less than this


class UnknownFormatError(UnreadableError):
    """libsndfile does not recognise the file."""


class _Forward(soundfile.SoundFile):
    """soundfile seeks after each read, which glitches in MP3 and fails in streamed FLAC."""

    def seekable(self) -> bool:
        return False


class Decoder:
    """`name` is the file that messages speak of. After a pass, `cut_short` says how it ended."""

    def __init__(self, path: Path, name: Path) -> None:
        self._path, self._name = path, name
        self._claims = read_claims(path)
        self.cut_short = False
        with self._open() as sound:
            self.rate, self.channels = sound.samplerate, sound.channels
            known = sound.frames < _UNKNOWN_FRAMES and not self._claims.uncounted_mp3
            self._promised = max(self._claims.frames or 0, sound.frames if known else 0)
            self._unfinished = is_overstated(sound.extra_info) or (
                sound.format == "OGG"
                and (not known or "lacks an end-of-stream" in sound.extra_info)
            )
        check_shape(name, self.rate, self.channels, self._promised)

    def blocks(self, skip: int = 0) -> Iterator[Array]:
        """[frames, channels] float32, from `skip` to the end or to the first damage."""
        total, failed = 0, False
        with self._open() as sound:
            while not failed:
                block = np.zeros((_BLOCK_VALUES // self.channels, self.channels), np.float32)
                try:
                    with _quiet(sound):
                        block = sound.read(out=block)
                except soundfile.LibsndfileError:
                    written = np.flatnonzero(block.any(axis=1))
                    block, failed = block[: written[-1] + 1 if written.size else 0], True
                if not len(block):
                    break
                total += len(block)
                check_shape(self._name, self.rate, self.channels, total)
                if total > skip:
                    yield block[max(0, skip - total + len(block)) :]
        missing = self._promised - total > _SLACK_S * self.rate
        self.cut_short = missing or self._unfinished or (failed and not self._claims.uncounted_mp3)

    @contextmanager
    def _open(self) -> Iterator[soundfile.SoundFile]:
        corrected = replace(self._claims, frames=None) != Claims()
        # On Windows a descriptor is void in a library that was built with another C runtime.
        through_python = corrected or sys.platform == "win32"
        with CorrectedFile(self._path, self._claims) as file:
            try:
                with muted_stderr():
                    # A copy: libsndfile 1.2.0 closes what it cannot read, even if told not to.
                    sound = _Forward(file if through_python else os.dup(file.fileno()))
            except (soundfile.LibsndfileError, TypeError) as error:
                raise UnknownFormatError(
                    f"{self._name}: this is not audio, or its header is damaged. "
                    "Give a WAV, FLAC, AIFF, Ogg or MP3 file, or export it again."
                ) from error
            with sound:
                yield sound


def _quiet(sound: soundfile.SoundFile) -> AbstractContextManager[None]:
    return muted_stderr() if sound.format == "MP3" else nullcontext()
