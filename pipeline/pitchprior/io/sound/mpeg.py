"""The frames of an MP3 or MP2 file, by ISO 11172-3: where streams start, join and are damaged."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from pitchprior.io.sound.headers import id3_bytes
from pitchprior.io.sound.parts import Content, Part
from pitchprior.io.sound.signatures import container

_KILOBITS = {  # by whether it is MPEG-1, and by layer
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_SYNC = re.compile(rb"\xff[\xe2-\xfd]|ID3[\x02-\x04]\x00")
_TAGS = (b"TAG", b"APETAGEX", b"LYRICSBEGIN", b"ID3")
_TRANSPORT_STREAM = re.compile(rb"(.{4})?G(.{187}G.{187}G|.{191}G.{191}G)", re.DOTALL)
_SURE = 4  # frames in a row; fewer occur by chance
_LEAD_BYTES = 1 << 16  # that may come before the first frame, besides tags and zeros
_DELAYS = {2: 481, 3: 1105}  # samples, by layer, of the usual encoders and every decoder
_DECODER_DELAY = 529


class _MpegFrame(NamedTuple):
    size: int
    layer: int
    kind: tuple[int, bool]  # rate, and whether it is mono
    side_bytes: int

    def continues(self, other: "_MpegFrame") -> bool:
        return (self.layer, self.kind) == (other.layer, other.kind)


@dataclass
class _MpegStream:
    frame: _MpegFrame
    delay: int
    promised: float  # frames, if a header counts them
    pieces: list[range | bytes] = field(default_factory=list)
    frames: int = 0
    size: int = 0
    damaged: bool = False


def mpeg_parts(content: Content) -> list[Part]:
    """The streams of an MP3 or MP2, mended, or none for another file.

    libsndfile stops at a join or a damaged spot, and refuses junk before the first frame.
    """
    start = _after_tags(content, 0)
    first = content[start : start + 400]
    if container(first) or _TRANSPORT_STREAM.match(first):
        return []
    filled = re.compile(rb"[^\0]").search(content, start)
    at = _next_run(content, start, (filled.start() if filled else start) + _LEAD_BYTES)
    streams: list[_MpegStream] = []
    end = 0
    while at is not None and (frame := _frame(content[at : at + 4])):
        counted, stream = _counted(content, at, frame), streams[-1] if streams else None
        tagged = at > end and content[end : end + 11].startswith(_TAGS)
        if (
            not stream
            or counted
            or not frame.continues(stream.frame)
            or stream.frames > stream.promised
        ):
            streams.append(
                stream := counted or _MpegStream(frame, _DELAYS[frame.layer], float("inf"))
            )
        elif at > end and not tagged:
            _mend(stream, content[at : at + 4], at - end)
        last = stream.pieces[-1] if stream.pieces else None
        end = min(at + frame.size, len(content))
        if isinstance(last, range) and last.stop == at:
            stream.pieces[-1] = range(last.start, end)
        else:
            stream.pieces.append(range(at, end))
        stream.frames, stream.size = stream.frames + 1, stream.size + frame.size
        following = _frame(content[end : end + 4])
        steady = following and following.continues(frame)
        at = end if steady else _next_run(content, end, len(content))
    return [Part(each.pieces, each.delay, each.damaged) for each in streams]


def frame_size(header: bytes) -> int:
    """In bytes, of the frame that begins with `header`, or 0 if none does."""
    frame = _frame(header[:4])
    return frame.size if frame else 0


@lru_cache(maxsize=1024)
def _frame(header: bytes) -> _MpegFrame | None:
    bits = int.from_bytes(header)
    version, layer, rate, speed = (
        bits >> 19 & 3,
        4 - (bits >> 17 & 3),
        bits >> 10 & 3,
        bits >> 12 & 15,
    )
    if bits >> 21 != 0x7FF or version == 1 or layer not in (2, 3) or rate == 3 or speed in (0, 15):
        return None
    first, mono = version == 3, bits >> 6 & 3 == 3
    hz = (44_100, 48_000, 32_000)[rate] >> {3: 0, 2: 1, 0: 2}[version]
    size = (144 if first or layer == 2 else 72) * 1000 * _KILOBITS[first, layer][speed - 1] // hz
    side_bytes = (17 if mono else 32) if first else (9 if mono else 17)
    return _MpegFrame(size + (bits >> 9 & 1), layer, (hz, mono), side_bytes)


def _after_tags(content: Content, at: int) -> int:
    while size := id3_bytes(content[at : at + 10]):
        at += size
    return at


def _next_run(content: Content, at: int, limit: int) -> int | None:
    """The next place where frames follow one another, or do so up to the end of the file."""
    while found := _SYNC.search(content, at, limit):
        if found[0].startswith(b"ID3"):  # its picture may hold anything
            at = _after_tags(content, found.start())
            continue
        end, first, count = found.start(), _frame(content[found.start() : found.start() + 4]), 0
        while (
            count < _SURE
            and first
            and (frame := _frame(content[end : end + 4]))
            and frame.continues(first)
        ):
            end, count = end + frame.size, count + 1
        if count == _SURE or (count > 1 and end == len(content)):
            return found.start()
        at = found.start() + 1
    return None


def _counted(content: Content, at: int, frame: _MpegFrame) -> _MpegStream | None:
    """The stream that this frame opens, if it is a Xing header. LAME's has the encoder's delay."""
    tag = content[at + 4 + frame.side_bytes : at + frame.size]
    if frame.layer != 3 or not tag.startswith((b"Xing", b"Info")) or len(tag) < 12:
        return None
    gapless = re.search(rb"LAME|Lav[cf]|L3\.9|GOGO", tag[:130])
    promised = int.from_bytes(tag[8:12]) if tag[7] & 1 else 0
    return _MpegStream(
        frame, 0 if gapless else _DELAYS[3] - _DECODER_DELAY, promised or float("inf")
    )


def _mend(stream: _MpegStream, header: bytes, lost_bytes: int) -> None:
    """Silent frames take the place of those that are lost, so that later times stay right."""
    header = header[:1] + bytes([header[1] | 1]) + header[2:]  # with no checksum
    silent, lost = _frame(header), round(lost_bytes * stream.frames / stream.size)
    stream.pieces += [header.ljust(silent.size if silent else 0, b"\0")] * lost
    stream.frames, stream.size = stream.frames + lost, stream.size + lost_bytes
    stream.damaged = True
