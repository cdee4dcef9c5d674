"""Checking the lengths that audio headers state, which libsndfile does not always get right."""

import io
import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from pitchprior.io.sound.parts import Part, id3_bytes

_UNKNOWN_SIZE = b"\xff\xff\xff\xff"
_MAX_CHUNKS = 1000
_ID3V1_BYTES = 128
_PADDING_BYTES = 4096
_MPEG1_KILOBITS = {  # by layer
    2: (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    3: (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
}
_MPEG2_KILOBITS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)


@dataclass(frozen=True)
class Claims:
    """What a header says, or fails to say, about the length of its audio."""

    frames: int | None = None  # the length that a WAV or AIFF header states
    unset_size_at: int | None = None  # offset of a WAV's data size that is zero or too small
    trailer: int = 0  # bytes of a tag after a FLAC, which its decoder takes for damage


def read_claims(path: Path) -> Claims:
    """Read the length claims of a WAV, AIFF or FLAC file. Other formats have none."""
    with path.open("rb") as file:
        start = file.read(12)
        try:
            if start[:4] in (b"RIFF", b"RF64") and start[8:] == b"WAVE":
                return _wav_claims(file)
            if start[:4] == b"FORM":
                return _aiff_claims(file)
        except struct.error:
            return Claims()
        file.seek(id3_bytes(start))
        first = file.read(4)
        file.seek(max(0, file.seek(0, io.SEEK_END) - _ID3V1_BYTES))
        if first.startswith(b"fLaC") and file.read(3) == b"TAG":
            return Claims(trailer=_ID3V1_BYTES)
    return Claims()


def mpeg_frame_size(header: bytes) -> int:
    """Return the size in bytes of the MP3 or MP2 frame with this `header`, or 0 if invalid."""
    bits = int.from_bytes(header[:4])
    version, layer = bits >> 19 & 3, 4 - (bits >> 17 & 3)
    speed, rate, padding = bits >> 12 & 15, bits >> 10 & 3, bits >> 9 & 1
    if bits >> 21 != 0x7FF or version == 1 or layer not in (2, 3) or rate == 3 or speed in (0, 15):
        return 0
    hz = (44_100, 48_000, 32_000)[rate] >> {3: 0, 2: 1, 0: 2}[version]
    kilobits = (_MPEG1_KILOBITS[layer] if version == 3 else _MPEG2_KILOBITS)[speed - 1]
    return (144 if version == 3 or layer == 2 else 72) * 1000 * kilobits // hz + padding


def _wav_claims(file: BinaryIO) -> Claims:
    frame_bytes, long_size = 0, None
    for _ in range(_MAX_CHUNKS):
        name, size = struct.unpack("<4sI", file.read(8))
        body = file.tell()
        if name == b"ds64":
            long_size = struct.unpack("<8xQ", file.read(16))[0]
        elif name == b"fmt ":
            frame_bytes = struct.unpack("<12xH", file.read(14))[0]
        elif name == b"data":
            if not _is_unknown(size) and _samples_follow(file, body + size):
                return Claims(unset_size_at=body - 4)
            size = long_size if _is_unknown(size) else size
            return Claims(size // frame_bytes if size and frame_bytes else None)
        file.seek(body + size + size % 2)
    return Claims()


def _is_unknown(size: int) -> bool:
    """Return whether `size` is a streaming writer's placeholder: near 2³¹ or 2³², or larger."""
    return size >= 0xFFFF0000 or abs(size - 0x80000000) <= 0x10000


def _samples_follow(file: BinaryIO, end: int) -> bool:
    """Return whether samples follow the stated `end`, rather than a chunk, a tag or padding."""
    left = file.seek(0, io.SEEK_END) - end
    file.seek(end)
    following = file.read(_PADDING_BYTES).lstrip(b"\0")
    chunk = re.match(rb"[A-Za-z_][\w ]{3}(....)", following, re.DOTALL)
    fits = chunk and int.from_bytes(chunk[1], "little") <= left
    padding = left < _PADDING_BYTES and len(following) < 8
    return not (fits or padding or following.startswith((b"ID3", b"TAG", b"APETAGEX", b"LIST")))


def is_overstated(log: str) -> bool:
    """Return whether libsndfile's log shows a header that promises more data than the file has."""
    sizes = re.findall(r"(?:data|riff|SSND|Data Size) *: (\d+) \(should be (\d+)\)", log)
    return any(int(said) > int(held) + 8 and not _is_unknown(int(said)) for said, held in sizes)


def _aiff_claims(file: BinaryIO) -> Claims:
    for _ in range(_MAX_CHUNKS):
        name, size = struct.unpack(">4sI", file.read(8))
        if name == b"COMM":
            return Claims(struct.unpack(">2xI", file.read(6))[0] or None)
        file.seek(size + size % 2, io.SEEK_CUR)
    return Claims()


class CorrectedFile(io.FileIO):
    """A view of a file, or of one `part` of it, in which a WAV's wrong size reads as "unknown"."""

    def __init__(self, path: Path, part: Part | None, claims: Claims) -> None:
        super().__init__(path)
        self._unset_at = claims.unset_size_at
        self._part = part or Part(0, path.stat().st_size - claims.trailer)
        self.seek(0)

    def tell(self) -> int:
        """Return the position, counted from the start of the part."""
        return super().tell() - self._part.start

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Seek within the part. Return the new position, or -1 on failure."""
        origin = (self._part.start, super().tell(), self._part.stop)[whence]
        try:
            return super().seek(origin + offset) - self._part.start
        except (OSError, OverflowError):  # a damaged header; a C callback cannot raise
            return -1

    def readinto(self, buffer: Any) -> int:
        """Read into `buffer` up to the end of the part, masking a wrong WAV size."""
        start, view = super().tell(), memoryview(buffer)
        count = super().readinto(view[: max(0, self._part.stop - start)]) or 0
        if self._unset_at is not None:
            for at in range(max(start, self._unset_at), min(start + count, self._unset_at + 4)):
                view[at - start] = _UNKNOWN_SIZE[0]
        return count
