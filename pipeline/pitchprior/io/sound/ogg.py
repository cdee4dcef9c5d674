"""The streams of a chained Ogg file, and its damaged pages, by RFC 3533."""

import struct
import zlib

from pitchprior.io.sound.parts import Content, Part

_HEADER = struct.Struct("<4sxB8xIIIB")  # magic, flags, serial, page number, checksum, segments
_FIRST_PAGE = 2  # a flag
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_MAX_FAULTS = 1000


def ogg_parts(content: Content) -> list[Part]:
    """The streams of an Ogg file, or none for another file.

    libsndfile stops after the first stream, and closes the gap that a lost page leaves.
    """
    if content[:4] != b"OggS":
        return []
    starts, at, opening, count = [0], 0, True, 0
    faults: dict[int, int] = {}  # by the start of their stream
    numbers: dict[int, int] = {}  # of the last page, by serial
    while 0 <= at <= len(content) - _HEADER.size and count < _MAX_FAULTS:
        magic, flags, serial, number, checksum, segments = _HEADER.unpack_from(content, at)
        body = at + _HEADER.size + segments
        end = body + sum(content[at + _HEADER.size : body])
        if magic != b"OggS" or _checksum(content[at:end]) != checksum:
            following, count = content.find(b"OggS", at + 1), count + 1
            if following >= 0:  # else the file is cut short or has a trailer, and nothing shifts
                faults.setdefault(starts[-1], at)
            at = following
            continue
        if flags & _FIRST_PAGE and not opening:
            starts.append(at)
        elif not flags & _FIRST_PAGE and number != numbers.get(serial, -1) + 1:
            faults.setdefault(starts[-1], at)
        opening, numbers[serial], at = bool(flags & _FIRST_PAGE), number, end
    return [
        Part(
            [range(start, stop)],
            0,
            start in faults,
            [range(start, faults[start])] if start in faults else None,
        )
        for start, stop in zip(starts, [*starts[1:], len(content)])
    ]


def _checksum(page: bytes) -> int:
    """Ogg's CRC is zlib's with the bits mirrored, and with neither of its inversions."""
    cleared = (page[:22] + bytes(4) + page[26:]).translate(_MIRRORED)
    return int(f"{zlib.crc32(cleared, 0xFFFFFFFF) ^ 0xFFFFFFFF:032b}"[::-1], 2)
