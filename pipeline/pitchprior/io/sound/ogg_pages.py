"""The pages of an Ogg file, by RFC 3533."""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from pitchprior.io.sound.parts import Content

CONTINUED, FIRST, LAST = 1, 2, 4  # flags: a page goes on with a packet, opens a stream, or ends it
_HEADER = struct.Struct("<4sxBqIIIB")  # magic, flags, granule, serial, number, checksum, segments
_FULL_SEGMENT = 255  # any shorter one ends its packet
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_MAX_FAULTS = 1000


class Page(NamedTuple):
    """A page whose checksum is right. `start`, `body` and `end` are offsets in the file."""

    start: int
    body: int
    end: int
    flags: int
    granule: int  # the stream's position, in the codec's unit; 0 in headers, -1 if no packet ends
    serial: int
    number: int

    def packet_starts(self, content: Content) -> list[int]:
        """The offsets of the packets that begin on this page, without empty ones."""
        starts, at, begins = [], self.body, not self.flags & CONTINUED
        for size in content[self.start + _HEADER.size : self.body]:
            if begins and size:
                starts.append(at)
            at, begins = at + size, size < _FULL_SEGMENT
        return starts


def read_pages(content: Content, at: int) -> Iterator[Page]:
    """The intact pages from the offset `at`. What lies between them is passed over."""
    faults = 0
    while 0 <= at <= len(content) - _HEADER.size and faults < _MAX_FAULTS:
        magic, flags, granule, serial, number, checksum, segments = _HEADER.unpack_from(content, at)
        body = at + _HEADER.size + segments
        end = body + sum(content[at + _HEADER.size : body])
        if magic == b"OggS" and _checksum(content[at:end]) == checksum:
            yield Page(at, body, end, flags, granule, serial, number)
            at = end
        else:
            at, faults = content.find(b"OggS", at + 1), faults + 1


def header_page(packet: bytes, serial: int, number: int) -> bytes:
    """A page that holds one header `packet` of under 255 bytes. Number 0 opens the stream."""
    flags = 0 if number else FIRST
    page = _HEADER.pack(b"OggS", flags, 0, serial, number, 0, 1) + bytes([len(packet)]) + packet
    return page[:22] + _checksum(page).to_bytes(4, "little") + page[26:]


def _checksum(page: bytes) -> int:
    """Ogg's CRC is zlib's with the bits mirrored, and with neither of its inversions."""
    cleared = (page[:22] + bytes(4) + page[26:]).translate(_MIRRORED)
    return int(f"{zlib.crc32(cleared, 0xFFFFFFFF) ^ 0xFFFFFFFF:032b}"[::-1], 2)
