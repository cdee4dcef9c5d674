"""The links of an Ogg file: chained, damaged, or cut from the middle of a stream."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from pitchprior.io.sound.headers import id3_bytes
from pitchprior.io.sound.ogg_headers import as_native_flac, opus_headers
from pitchprior.io.sound.ogg_pages import FIRST, LAST, Page, read_pages
from pitchprior.io.sound.parts import Content, Part, UnreadableError
from pitchprior.io.sound.signatures import container

_LEAD_BYTES = 1 << 17  # that may come before the first page: twice the largest one


def ogg_parts(content: Content, name: Path) -> list[Part]:
    """The links of an Ogg file, or none for another file. `name` is for an error.

    libsndfile stops after the first link, and closes the gap that a lost page leaves.
    """
    links = _links(content)
    stops = [*(link[0].start for link in links[1:]), len(content)]
    parts, skipped = [], False
    for link, stop in zip(links, stops):
        part = _decodable(content, link, stop)
        if part:
            parts.append(replace(part, start_lost=True) if skipped else part)
        skipped = not part
    if links and not parts:
        raise UnreadableError(
            f"{name}: this Ogg was cut from a stream and lacks its headers, without which "
            "Vorbis and surround sound cannot be decoded. Record it from the start of the stream, "
            "or cut the original with `ffmpeg -ss START -i FILE -c copy CUT.ogg`."
        )
    if skipped:
        parts[-1] = replace(parts[-1], damaged=True)
    return parts


def _links(content: Content) -> list[list[Page]]:
    """The pages of each link of the chain."""
    start = id3_bytes(content[:10])
    if container(content[start : start + 16]) not in (None, "Ogg"):
        return []
    links: list[list[Page]] = []
    serials: set[int] = set()
    for page in read_pages(content, content.find(b"OggS", start, start + _LEAD_BYTES)):
        before = links[-1][-1].flags if links else LAST
        opens = page.flags & FIRST and not before & FIRST
        if opens or (before & LAST and page.serial not in serials):
            links.append([])
            serials.clear()
        serials.add(page.serial)
        links[-1].append(page)
    return links


def _decodable(content: Content, link: list[Page], stop: int) -> Part | None:
    """The link that ends at `stop`, with new headers if it lacks them and its codec allows that."""
    opened, part = link[0].flags & FIRST, _part(link, stop)
    if opened and not part.start_lost:
        return part
    pages = [page for page in link if page.granule and page.serial == link[0].serial]
    if flac := as_native_flac(content, pages):  # ffmpeg would put silence for its lost start
        gap = next((n for n, page in enumerate(pages) if page.number != pages[0].number + n), 0)
        intact = as_native_flac(content, pages[:gap]) or None
        return Part(flac, 0, part.damaged, intact, start_lost=True)
    if opened:
        return part
    if headers := opus_headers(content, pages):
        part = _part(pages, stop)
        intact = part.intact and [*headers, *part.intact]
        return replace(part, pieces=[*headers, *part.pieces], intact=intact, start_lost=True)
    return None


def _part(link: list[Page], stop: int) -> Part:
    """A gap before the first sound, as a listener to a live stream gets, shifts nothing."""
    alone = len({page.serial for page in link}) == 1  # beside a picture, the stamps rule
    sound = next((page.start for page in link if page.granule > 0), stop) if alone else 0
    start, numbers = link[0].start, {link[0].serial: link[0].number}
    headers: list[range | bytes] = []
    for last, page in pairwise(link):
        follows = page.flags & FIRST or page.number == numbers.get(page.serial, -1) + 1
        if not follows or page.start != last.end:
            if page.start > sound:
                whole, intact = range(start, stop), range(start, last.end)
                return Part([*headers, whole], 0, True, [*headers, intact], bool(headers))
            headers.append(range(start, last.end))
            start = page.start
        numbers[page.serial] = page.number
    return Part([*headers, range(start, stop)], start_lost=bool(headers))
