"""Headers for Ogg pages that have lost theirs.

Packets of Opus and FLAC describe themselves. Those of Vorbis need the header's codebooks.
"""

import struct
from itertools import pairwise

from pitchprior.io.sound.ogg_pages import CONTINUED, Page, header_page
from pitchprior.io.sound.parts import Content

_PAGES_TRIED = 20  # to tell a codec by
# By their codes in a frame's header: RFC 9639, section 9.1.
_FLAC_RATES = {1: 88_200, 2: 176_400, 3: 192_000, 4: 8000, 5: 16_000, 6: 22_050, 7: 24_000}
_FLAC_RATES |= {8: 32_000, 9: 44_100, 10: 48_000, 11: 96_000}
_FLAC_BITS = {1: 8, 2: 12, 4: 16, 5: 20, 6: 24, 7: 32}
# Samples at 48 kHz, by the configuration in a packet's first byte: RFC 6716, section 3.1.
_OPUS_FRAMES = (480, 960, 1920, 2880) * 3 + (480, 960) * 2 + (120, 240, 480, 960) * 4


def as_native_flac(content: Content, pages: list[Page]) -> list[range | bytes]:
    """The pieces of a FLAC file with the frames of `pages`, or none if they hold another codec."""
    starts = _first_packets(content, pages)
    headers = [content[at : at + 4] for at in starts]
    if not starts or not all(len(h) == 4 and h[:2] in (b"\xff\xf8", b"\xff\xf9") for h in headers):
        return []
    rate, bits = _FLAC_RATES.get(headers[0][2] & 15), _FLAC_BITS.get(headers[0][3] >> 1 & 7)
    if not rate or not bits:
        return []
    layout = headers[0][3] >> 4  # from 8, a pair with a side channel
    shape = rate << 44 | (layout if layout < 8 else 1) << 41 | (bits - 1) << 36
    header = struct.pack(">4sB2xBHH6xQ16x", b"fLaC", 0x80, 34, 16, 65_535, shape)  # any block size
    return [header, *(range(max(page.body, starts[0]), page.end) for page in pages)]


def opus_headers(content: Content, pages: list[Page]) -> list[bytes]:
    """The pages that must precede `pages`, or none unless those hold mono or stereo Opus."""
    if not _lasts_as_opus(content, pages[:_PAGES_TRIED]):
        return []
    surround = [_another_stream_follows(content, at) for at in _first_packets(content, pages)]
    if sum(surround) > 0.9 * len(surround):  # not all: a page's header may fall within a packet
        return []
    packets = (  # RFC 7845. A stereo decoder reads mono too.
        struct.pack("<8sBBHIhB", b"OpusHead", 1, 2, 0, 48_000, 0, 0),
        b"OpusTags" + bytes(8),
    )
    return [header_page(packet, pages[0].serial, number) for number, packet in enumerate(packets)]


def _first_packets(content: Content, pages: list[Page]) -> list[int]:
    return [at for page in pages[:_PAGES_TRIED] for at in page.packet_starts(content)]


def _opus_samples(content: Content, at: int) -> int:
    first, second = content[at : at + 2].ljust(2, b"\0")
    return _OPUS_FRAMES[first >> 3] * (1, 2, 2, second & 63)[first & 3]


def _lasts_as_opus(content: Content, pages: list[Page]) -> bool:
    fits = []
    for last, page in pairwise(pages):
        if page.number == last.number + 1:
            carried = last.packet_starts(content)[-1:] if page.flags & CONTINUED else []
            lengths = [_opus_samples(content, at) for at in carried + page.packet_starts(content)]
            # The last packet counts only if it ends on this page.
            fits.append(page.granule - last.granule in (sum(lengths), sum(lengths[:-1])))
    return 2 * sum(fits) >= len(fits) > 0


def _another_stream_follows(content: Content, at: int) -> bool:
    """As in surround sound, where a stream states its size and the next is equally long."""
    _, low, high = content[at : at + 3].ljust(3, b"\0")
    following = at + 2 + low + (1 + 4 * high) * (low >= 252)
    return _opus_samples(content, following) == _opus_samples(content, at)
