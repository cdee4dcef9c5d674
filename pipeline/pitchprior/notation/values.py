"""A voice's bars as note values that show the beats: with rests, ties, tuplets and beams."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from math import gcd

from pitchprior.notation.metre import QUARTER, Metre
from pitchprior.notation.voices import Head, Span

_TYPES = ("breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th")
_PLAIN = {8 * QUARTER >> index: name for index, name in enumerate(_TYPES)}
_SYMBOLS = _PLAIN | {3 * ticks // 2: name for ticks, name in _PLAIN.items() if ticks > 3}
_LENGTHS = sorted(_SYMBOLS, reverse=True)


@dataclass
class Value:
    """One written chord, or with no heads a rest.

    Attributes:
        start: in ticks, from the bar line.
        ticks: that it lasts.
        heads: from the lowest.
        tuplet: the count on its beat's bracket, such as 3, or else 0.
        tied_from: whether it goes on from the value before.
        tied_to: whether the next value goes on from it.
        beams: MusicXML's word for each of its beams, from the outermost.
    """

    start: int
    ticks: int
    heads: tuple[Head, ...]
    tuplet: int = 0
    tied_from: bool = False
    tied_to: bool = False
    beams: list[str] = field(default_factory=list)

    @property
    def written(self) -> int:
        """The ticks that its symbol would last outside a tuplet."""
        return self.ticks * 3 // 2 if self.tuplet else self.ticks

    @property
    def is_dotted(self) -> bool:
        """Whether its symbol has a dot."""
        return self.written not in _PLAIN

    @property
    def type(self) -> str:
        """MusicXML's name of its symbol, such as "eighth"."""
        return _SYMBOLS[self.written]

    @property
    def flags(self) -> int:
        """One for an eighth note, two for a 16th, and so on. A rest has none."""
        return max(_TYPES.index(self.type) - 3, 0) if self.heads else 0


def bars_of(voice: Sequence[Span], metre: Metre, opening: int, count: int) -> list[list[Value]]:
    """So many bars, of which the first starts at the tick `opening`. One with no note is empty."""
    length = metre.bar_ticks
    parts: list[list[Span]] = [[] for _ in range(count)]
    for start, end, heads in voice:
        for bar in range(start // length, (end - 1) // length + 1):
            parts[bar].append(Span(start - bar * length, end - bar * length, heads))
    return [_bar(spans, metre, 0 if bar else opening) for bar, spans in enumerate(parts)]


def rests_of(metre: Metre, opening: int) -> list[Value]:
    """Rests from the tick `opening` to the bar's end."""
    span = Span(opening, metre.bar_ticks, ())
    return list(_values(span, metre, _tuplets([span], metre)))


def _bar(spans: Sequence[Span], metre: Metre, opening: int) -> list[Value]:
    """`spans` count from this bar's line, and may reach out of the bar."""
    if not spans:
        return []
    filled, now = [], opening
    for span in spans:
        filled += [Span(now, span.start, ()), span]
        now = span.end
    filled.append(Span(now, metre.bar_ticks, ()))
    tuplets = _tuplets(filled, metre)
    values = [value for span in filled for value in _values(span, metre, tuplets)]
    group = max(metre.beat_ticks, QUARTER)
    if metre.beat_ticks < QUARTER and metre.beats <= 4:  # as in 3/8, which is beamed by the bar
        group = metre.bar_ticks
    for _, run in groupby(values, lambda value: (value.start // group, value.flags > 0)):
        _beam(list(run))
    return values


def _tuplets(spans: Sequence[Span], metre: Metre) -> list[int]:
    """For each beat, the count of its parts if they are triplets, or else 0."""
    beat = metre.beat_ticks
    parts = [beat] * metre.beats
    for start in (span.start for span in spans if 0 < span.start < metre.bar_ticks):
        parts[start // beat] = gcd(parts[start // beat], start)
    return [beat // part if part % 3 else 0 for part in parts]


def _values(span: Span, metre: Metre, tuplets: Sequence[int]) -> Iterator[Value]:
    """Each time, the longest value that hides no beat that a reader needs."""
    beat, now, end = metre.beat_ticks, max(span.start, 0), min(span.end, metre.bar_ticks)
    while now < end:
        tuplet = tuplets[now // beat] if now % beat or end - now < beat else 0
        if tuplet:
            room = min(end - now, beat - now % beat)
            ticks = next(2 * n // 3 for n in _LENGTHS if 2 * n <= 3 * room and n % 6 == 0)
        else:
            fitting = (n for n in _LENGTHS if n <= end - now)
            ticks = next(n for n in fitting if _is_legible(now, n, span, metre, tuplets))
        ties = (now > span.start, now + ticks < span.end) if span.heads else (False, False)
        yield Value(now, ticks, span.heads, tuplet, *ties)
        now += ticks


def _is_legible(start: int, ticks: int, span: Span, metre: Metre, tuplets: Sequence[int]) -> bool:
    beat, end, is_rest = metre.beat_ticks, start + ticks, not span.heads
    if 0 < min(span.end, metre.bar_ticks) - end < 3 or ticks % 3:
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
    ends_in_tuplet = end % beat and tuplets[end // beat]
    return start % (beat // 2) == end % (beat // 2) == 0 and not ends_in_tuplet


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
