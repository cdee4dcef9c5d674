"""What audio headers claim. libsndfile hides some false claims, and trusts others."""

import io
import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

_UNKNOWN_SIZE = b"\xff\xff\xff\xff"
_MAX_CHUNKS = 1000
_MP3_BITRATE_SPREAD = 40  # 320 over 8 kbit/s
_ID3V1_BYTES = 128
_PADDING_BYTES = 4096


@dataclass(frozen=True)
class Claims:
    """What a header says, or fails to say, about the length of its audio."""

    frames: int | None = None  # of a WAV or AIFF, where it is stated
    unset_size_at: int | None = None  # offset of a WAV's data size that is zero or too small
    uncounted_mp3: bool = False  # an MP3 without a frame count
    trailer: int = 0  # bytes of a tag after a FLAC, which its decoder takes for damage


def read_claims(path: Path) -> Claims:
    """Of a WAV, AIFF, FLAC or MP3 file. Any other has none."""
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
        first = file.read(2048)
        file.seek(max(0, file.seek(0, io.SEEK_END) - _ID3V1_BYTES))
        if first.startswith(b"fLaC") and file.read(3) == b"TAG":
            return Claims(trailer=_ID3V1_BYTES)
    is_mp3 = first[:1] == b"\xff" or (start[:3] == b"ID3" and not first.startswith(b"fLaC"))
    return Claims(uncounted_mp3=is_mp3 and b"Xing" not in first and b"Info" not in first)


def id3_bytes(start: bytes) -> int:
    """The size of the ID3 tag that begins with `start`, or 0 if none does."""
    if start[:3] != b"ID3":
        return 0
    return 10 + sum((byte & 127) << 7 * i for i, byte in enumerate(start[6:10][::-1]))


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
    """Streaming writers put a size near 2³¹ or 2³², or a larger one."""
    return size >= 0xFFFF0000 or abs(size - 0x80000000) <= 0x10000


def _samples_follow(file: BinaryIO, end: int) -> bool:
    """Whether what comes after the stated end is neither a chunk, a tag nor a little padding."""
    left = file.seek(0, io.SEEK_END) - end
    file.seek(end)
    following = file.read(_PADDING_BYTES).lstrip(b"\0")
    chunk = re.match(rb"[A-Za-z_][\w ]{3}(....)", following, re.DOTALL)
    fits = chunk and int.from_bytes(chunk[1], "little") <= left
    padding = left < _PADDING_BYTES and len(following) < 8
    return not (fits or padding or following.startswith((b"ID3", b"TAG", b"APETAGEX", b"LIST")))


def is_overstated(log: str) -> bool:
    """Whether libsndfile's log of a header has more data promised than the file holds."""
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
    """A view of a file under which libsndfile reads to its true end.

    A WAV's wrong size reads as "unknown". An MP3 without a frame count looks longer than it is,
    because libsndfile stops at a length that it guesses from the first frame's bit rate.
    """

    def __init__(self, path: Path, claims: Claims) -> None:
        super().__init__(path)
        self._unset_at = claims.unset_size_at
        size = path.stat().st_size - claims.trailer
        self._padded = claims.uncounted_mp3
        self._end = size * _MP3_BITRATE_SPREAD + _ID3V1_BYTES if self._padded else size

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """As for a file, but from the corrected end."""
        if whence == io.SEEK_END:
            offset, whence = self._end + offset, io.SEEK_SET
        try:
            return super().seek(offset, whence)
        except (OSError, OverflowError):  # a damaged header; a C callback cannot raise
            return -1

    def readinto(self, buffer: Any) -> int:
        """As for a file, with the corrections in place."""
        start, view = self.tell(), memoryview(buffer)
        if self._padded and start == self._end - _ID3V1_BYTES:  # the decoder looks for a tag
            view[:] = bytes(len(view))
            return len(view)
        count = super().readinto(view[: max(0, self._end - start)]) or 0
        if self._unset_at is not None:
            for at in range(max(start, self._unset_at), min(start + count, self._unset_at + 4)):
                view[at - start] = _UNKNOWN_SIZE[0]
        return count
