"""Write a voice as note values that show the beats, with rests, ties, tuplets and beams."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from math import gcd
from typing import NamedTuple

from pitchprior.notation.metre import QUARTER, Metre
from pitchprior.notation.timeline import Bar
from pitchprior.notation.voices import Head, Span

_TYPES = ("breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th")
_PLAIN = {8 * QUARTER >> index: name for index, name in enumerate(_TYPES)}
_SYMBOLS = _PLAIN | {3 * ticks // 2: name for ticks, name in _PLAIN.items() if ticks > 3}
_LENGTHS = sorted(_SYMBOLS, reverse=True)


class Tuplet(NamedTuple):
    """A tuplet bracket of `parts` equal parts, from the tick `start` to `end` within its bar."""

    start: int
    end: int
    parts: int

    @property
    def unit(self) -> str:
        """MusicXML's name for the note value of one part."""
        return _SYMBOLS[3 * (self.end - self.start) // (2 * self.parts)]


@dataclass
class Value:
    """One written chord, or a rest if it has no heads.

    Attributes:
        start: the ticks from the bar line.
        ticks: the duration.
        heads: the note heads, from the lowest.
        tuplet: the bracket above the value, if any.
        tied_from: whether it is tied to the previous value.
        tied_to: whether it is tied to the next value.
        beams: MusicXML's word for each beam, from the outermost.
        has_fermata: whether it has a fermata.
    """

    start: int
    ticks: int
    heads: tuple[Head, ...]
    tuplet: Tuplet | None = None
    tied_from: bool = False
    tied_to: bool = False
    beams: list[str] = field(default_factory=list)
    has_fermata: bool = False

    @property
    def written(self) -> int:
        """The number of ticks that the symbol would last outside a tuplet."""
        return self.ticks * 3 // 2 if self.tuplet else self.ticks

    @property
    def is_dotted(self) -> bool:
        """Whether the symbol has a dot."""
        return self.written not in _PLAIN

    @property
    def type(self) -> str:
        """MusicXML's name for the symbol, such as "eighth"."""
        return _SYMBOLS[self.written]

    @property
    def flags(self) -> int:
        """The number of flags: one for an eighth note, two for a 16th, and none for a rest."""
        return max(_TYPES.index(self.type) - 3, 0) if self.heads else 0


def bars_of(voice: Sequence[Span], bars: Sequence[Bar], opening: int) -> list[list[Value]]:
    """Return the values of `voice` in each bar. A bar without notes gets an empty list.

    The first bar omits its first `opening` ticks.
    """
    lines = [bar.start for bar in bars]
    parts: list[list[Span]] = [[] for _ in bars]
    for start, end, heads in voice:
        for index in range(bisect(lines, start) - 1, bisect(lines, end - 1)):
            parts[index].append(Span(start - lines[index], end - lines[index], heads))
    return [_bar(spans, bar.metre, opening * (bar is bars[0])) for bar, spans in zip(bars, parts)]


def rests_of(metre: Metre, opening: int) -> list[Value]:
    """Return rests from the tick `opening` to the end of the bar."""
    return list(_values(Span(opening, metre.bar_ticks, ()), metre, []))


def _bar(spans: Sequence[Span], metre: Metre, opening: int) -> list[Value]:
    """Return one bar's values. `spans` count from its bar line, and may reach outside the bar."""
    if not spans:
        return []
    filled, now = [], opening
    for span in spans:
        filled += [Span(now, span.start, ()), span]
        now = span.end
    filled.append(Span(now, metre.bar_ticks, ()))
    tuplets = list(_tuplets([span.start for span in filled], metre, opening))
    values = [value for span in filled for value in _values(span, metre, tuplets)]
    group = max(metre.beat_ticks, QUARTER)
    if metre.beat_ticks < QUARTER and metre.beats <= 4:  # as in 3/8, which is beamed by the bar
        group = metre.bar_ticks
    for _, run in groupby(values, lambda value: (value.start // group, value.flags > 0)):
        _beam(list(run))
    return values


def _tuplets(edges: Sequence[int], metre: Metre, opening: int) -> Iterator[Tuplet]:
    """Yield the tuplet brackets that are needed for values that start at the ticks `edges`.

    A triplet may span four beats, two, one or half of one. Any other tuplet spans one.
    """
    unit = metre.division_ticks if metre.is_compound else metre.beat_ticks
    now = 0
    while now < metre.bar_ticks and any(edge % 3 for edge in edges if now < edge < metre.bar_ticks):
        sizes = [4 * unit, 2 * unit] * (not metre.is_compound and now >= opening)
        aligned = (n for n in sizes if now % n == 0 or metre.beats % 2)
        fitting = [n for n in aligned if now + n <= metre.bar_ticks and n <= 4 * QUARTER]
        size = next((n for n in fitting if _parts(edges, now, n) == 3), unit)
        middle = size // 2
        halves = [Tuplet(at, at + middle, _parts(edges, at, middle)) for at in (now, now + middle)]
        whole = Tuplet(now, now + size, _parts(edges, now, size))
        is_parted = halves[1].start in edges and {half.parts for half in halves} == {0, 3}
        yield from (each for each in (halves if is_parted else [whole]) if each.parts)
        now += size


def _parts(edges: Sequence[int], start: int, ticks: int) -> int:
    """Return the number of equal parts into which `edges` cut a span, or 0 if it is no tuplet."""
    step = gcd(ticks, *(edge - start for edge in edges if start < edge < start + ticks))
    return ticks // step if step % 3 else 0


def _values(span: Span, metre: Metre, tuplets: Sequence[Tuplet]) -> Iterator[Value]:
    """Split a span into values, each the longest that hides no beat that a reader needs to see."""
    now, end = max(span.start, 0), min(span.end, metre.bar_ticks)
    while now < end:
        if tuplet := next((each for each in tuplets if each.start <= now < each.end), None):
            room = min(end, tuplet.end) - now
            ticks = next(2 * n // 3 for n in _LENGTHS if 2 * n <= 3 * room and n % 6 == 0)
        else:
            room = min([end, *(each.start for each in tuplets if each.start > now)]) - now
            fitting = (n for n in _LENGTHS if n <= room and not 0 < room - n < 3)
            ticks = next(n for n in fitting if _is_legible(now, n, span, metre))
        ties = (now > span.start, now + ticks < span.end) if span.heads else (False, False)
        yield Value(now, ticks, span.heads, tuplet, *ties)
        now += ticks


def _is_legible(start: int, ticks: int, span: Span, metre: Metre) -> bool:
    beat, end, is_rest = metre.beat_ticks, start + ticks, not span.heads
    if ticks % 3:
        return False
    if start // beat == (end - 1) // beat:
        unit = beat // 3 if metre.is_compound else beat
        within_unit = start // unit == (end - 1) // unit
        if is_rest:
            return ticks == beat or (ticks in _PLAIN and (start % beat) % ticks == 0)
        return within_unit or start % unit == 0
    if start % beat == end % beat == 0:
        return not is_rest or (start % ticks == 0 and metre.beats % (ticks // beat) == 0)
    hides_middle = metre.beats == 4 and 0 < start < 2 * beat < end
    if is_rest or metre.is_compound or hides_middle or ticks > 3 * beat // 2:
        return False
    return start % (beat // 2) == end % (beat // 2) == 0


def _beam(run: Sequence[Value]) -> None:
    flags = [0, *(value.flags for value in run), 0]
    for value, before, after in zip(run, flags, flags[2:]) if len(run) > 1 else ():
        for level in range(value.flags):
            if before > level:
                value.beams.append("continue" if after > level else "end")
            elif after > level:
                value.beams.append("begin")
            else:
                value.beams.append("backward hook" if before else "forward hook")
