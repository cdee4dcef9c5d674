"""Splitting joined MP3 or Ogg files, since both decoders lose or mistime what follows a join."""

import mmap
import re
from dataclasses import dataclass
from pathlib import Path

from pitchprior.core.errors import PitchpriorError

MAX_PARTS = 10_000
_MP3_MARK = re.compile(
    rb"ID3[\x02-\x04]\0.(?P<id3_size>[\0-\x7f]{4})"
    rb"|APETAGEX.{4}(?P<ape_size>.{4}).{7}\xa0"
    rb"|\xff[\xe2\xe3\xf2\xf3\xfa\xfb].{4}\0{7,30}(?:Xing|Info)\0\0\0",  # a file's first frame
    re.DOTALL,
)
_OGG_PAGE = re.compile(
    rb"OggS\0(?P<flags>[\0-\7])(?P<granule>.{8})(?P<serial>.{4})(?P<number>.{4}).{4}(?P<count>.)",
    re.DOTALL,
)
_FIRST_PAGE, _LAST_PAGE = 2, 4  # flags


class UnreadableError(PitchpriorError):
    """Nothing can be decoded from a stream."""


@dataclass
class Part:
    """The bytes from `start` to `stop` of a file, which hold one stream."""

    start: int
    stop: int
    damaged: bool = False  # pages are missing within it, or at its end
    start_lost: bool = False  # it was recorded from the middle of a stream


def id3_bytes(start: bytes) -> int:
    """Return the size in bytes of the ID3 tag that begins with `start`, or 0 if there is none."""
    if start[:3] != b"ID3":
        return 0
    return 10 + sum((byte & 127) << 7 * i for i, byte in enumerate(start[6:10][::-1]))


def mp3_parts(path: Path) -> list[Part]:
    """Split an MP3 at gapless headers and tags. Tags are dropped: a picture can pass for sound."""
    parts: list[Part] = []
    start = at = 0
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        while len(parts) <= MAX_PARTS and (mark := _MP3_MARK.search(content, at)):
            if mark.start() > start:
                parts.append(Part(start, mark.start()))
            start = mark.start()
            if mark["id3_size"]:
                start += id3_bytes(mark[0])
            elif mark["ape_size"]:
                start += 32 + int.from_bytes(mark["ape_size"], "little")
            at = max(start, mark.end())
        return [*parts, Part(start, len(content))] if start < len(content) else parts


def ogg_parts(path: Path) -> list[Part]:
    """Split a chained Ogg into its links, and detect missing pages, which no decoder reports."""
    parts: list[Part] = []
    numbers: dict[bytes, int] = {}  # the latest page number of each stream in the link
    before, has_sound = _LAST_PAGE, False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        for page in _OGG_PAGE.finditer(content):
            flags, number = ord(page["flags"]), int.from_bytes(page["number"], "little")
            opens = flags & _FIRST_PAGE and not before & _FIRST_PAGE
            if opens or (before & _LAST_PAGE and page["serial"] not in numbers):
                if parts:
                    parts[-1].stop = page.start()
                    parts[-1].damaged |= not before & _LAST_PAGE and not parts[-1].start_lost
                parts.append(Part(page.start(), len(content), start_lost=not opens))
                numbers, has_sound = {}, False
            if number != numbers.get(page["serial"], number - 1) + 1:
                parts[-1].damaged |= has_sound
                parts[-1].start_lost |= not has_sound
            numbers[page["serial"]], before = number, flags
            has_sound |= int.from_bytes(page["granule"], "little", signed=True) > 0
        if parts:
            body = page.end() + ord(page["count"])
            is_cut = body + sum(content[page.end() : body]) > len(content)
            parts[-1].damaged |= is_cut or not before & _LAST_PAGE
    return parts
