"""The positions of a piece's beats and bars, in seconds and in written ticks."""

from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.notation.keys import Key
from pitchprior.notation.metre import Beats, Metre

_LATE_S = 0.05  # a note may miss its beat by this much
_END_BEATS = 4  # the tempo of this many beats continues beyond either end
_FAR = 1e9  # ticks


class Bar(NamedTuple):
    """A bar's number, first tick and metre. Bar 0 starts at tick 0 and holds the first beat."""

    number: int
    start: int
    metre: Metre

    @property
    def end(self) -> int:
        """The tick of the next bar line."""
        return self.start + self.metre.bar_ticks


@dataclass(frozen=True, eq=False)
class Timeline:
    """Beats grouped into bars. The first and last metre and tempo continue beyond the beats.

    Attributes:
        times: the times of two or more consecutive beats, in seconds.
        first_place: the first beat's position in its bar, from 1.
        metres: the time signature of each bar.
        keys: the key signatures, by the number of their first bar. Empty until they are known.
    """

    times: Array
    first_place: int
    metres: Sequence[Metre]
    keys: Mapping[int, Key] = field(default_factory=dict)

    @classmethod
    def of(cls, beats: Beats, metre: Metre) -> "Timeline":
        """Build a timeline with one metre throughout."""
        return cls(beats.times, int(beats.places[0]), [metre])

    @classmethod
    def through(
        cls, ticks: Array, times: Array, metres: Sequence[Metre], keys: Mapping[int, Key] = {}
    ) -> "Timeline":
        """Build a timeline by interpolating between two or more known `ticks` at `times`."""
        bars = cls(times, 1, metres, keys)
        beats = bars._beat_ticks(bars.beat_at(ticks[0] - 1).stop, ticks[-1])
        beyond = np.maximum(np.array(beats) - ticks[-1], 0) / (ticks[-1] - ticks[-2])
        return bars._at(beats, np.interp(beats, ticks, times) + beyond * (times[-1] - times[-2]))

    @cached_property
    def ticks(self) -> Array:
        """The tick of each beat."""
        ticks = [(self.first_place - 1) * self.metres[0].beat_ticks]
        for _ in self.times[1:]:
            ticks.append(self.beat_at(ticks[-1]).stop)
        return np.array(ticks)

    @cached_property
    def beats(self) -> Beats:
        """The beats' times, with their positions in the bar."""
        bars = map(self.bar_at, ticks := self.ticks.tolist())
        places = [(tick - bar.start) // bar.metre.beat_ticks + 1 for tick, bar in zip(ticks, bars)]
        return Beats(self.times, np.array(places))

    def bar_at(self, tick: float) -> Bar:
        """Return the bar that contains `tick`."""
        index = min(max(bisect(self.bar_lines, tick) - 1, 0), len(self.metres) - 1)
        start, metre = self.bar_lines[index], self.metres[index]
        beyond = int((tick - start) // metre.bar_ticks)
        return Bar(index + beyond, start + beyond * metre.bar_ticks, metre)

    def beat_at(self, tick: float) -> range:
        """Return the range of ticks of the beat that contains `tick`."""
        bar = self.bar_at(tick)
        length = bar.metre.beat_ticks
        start = bar.start + int((tick - bar.start) // length) * length
        return range(start, start + length)

    def key_of(self, bar: int) -> Key:
        """Return the key signature in force in bar number `bar`."""
        return self.keys[self._key_bars[max(bisect(self._key_bars, bar) - 1, 0)]]

    @cached_property
    def anchors(self) -> tuple[Array, Array]:
        """The ticks and times to interpolate between: the beats, and a far point at each end."""
        paces = np.diff(self.times) / np.diff(self.ticks)
        opening, closing = np.median(paces[:_END_BEATS]), np.median(paces[-_END_BEATS:])
        ticks = np.r_[self.ticks[0] - _FAR, self.ticks, self.ticks[-1] + _FAR]
        times = np.r_[self.times[0] - _FAR * opening, self.times, self.times[-1] + _FAR * closing]
        return ticks, times

    def seconds_at(self, ticks: Array | float) -> Array:
        """Convert ticks to seconds."""
        return np.interp(ticks, *self.anchors)

    def ticks_at(self, seconds: Array | float) -> Array:
        """Convert seconds to fractional ticks."""
        return np.interp(seconds, *self.anchors[::-1])

    def covering(self, notes: Sequence[Note]) -> "Timeline":
        """Trim or extend the beats to run from the first note for as long as the last bar sounds.

        No beat lies before 0 s.
        """
        starts = [note.start for note in notes]
        edges = [min(starts) + _LATE_S, max(starts) + _LATE_S, max(n.end for n in notes) - _LATE_S]
        first, struck, sounding = self.ticks_at(np.array(edges))
        beat = self.beat_at(first)
        opening = beat.stop if self.seconds_at(beat.start) < -_LATE_S else beat.start
        ticks = self._beat_ticks(opening, max(struck, min(sounding, self.bar_at(struck).end - 1)))
        return self._at(ticks, self.seconds_at(np.array(ticks)).clip(0))

    def _at(self, ticks: Sequence[int], times: Array) -> "Timeline":
        """Return a timeline of the consecutive beats at `ticks`, placed at `times`."""
        bars = list(dict.fromkeys(map(self.bar_at, ticks)))
        keys = {bar.number - bars[0].number: self.key_of(bar.number) for bar in bars if self.keys}
        changes = {number: key for number, key in keys.items() if key != keys.get(number - 1)}
        place = (ticks[0] - bars[0].start) // bars[0].metre.beat_ticks + 1
        return Timeline(times, place, [bar.metre for bar in bars], changes)

    def _beat_ticks(self, first: int, last: float) -> list[int]:
        """Return the ticks of the beats from `first` to `last`, and of at least two beats."""
        ticks = [first]
        while len(ticks) < 2 or self.beat_at(ticks[-1]).stop <= last:
            ticks.append(self.beat_at(ticks[-1]).stop)
        return ticks

    @cached_property
    def bar_lines(self) -> list[int]:
        """The tick of each bar line."""
        return [0, *accumulate(metre.bar_ticks for metre in self.metres)]

    @cached_property
    def _key_bars(self) -> list[int]:
        return sorted(self.keys)
