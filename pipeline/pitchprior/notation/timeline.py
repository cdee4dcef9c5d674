"""Where the beats and bars of a piece lie, in seconds and in written ticks."""

from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.notation.keys import Key
from pitchprior.notation.metre import Beats, Metre

_LATE_S = 0.05  # by which a note may miss the beat that it is on
_END_BEATS = 4  # whose tempo goes on beyond either end
_FAR = 1e9  # ticks


class Bar(NamedTuple):
    """A bar. The number and the tick of the first beat's bar are 0."""

    number: int
    start: int
    metre: Metre

    @property
    def end(self) -> int:
        """The tick of the next bar line."""
        return self.start + self.metre.bar_ticks


@dataclass(frozen=True, eq=False)
class Timeline:
    """Beats in bars. The first and the last metre go on beyond them, and so does the tempo.

    Attributes:
        times: of two or more beats in a row, in seconds.
        first_place: of the first in its bar, from 1.
        metres: of each bar.
        keys: by the number of the bar in which each starts. It is empty until they are known.
    """

    times: Array
    first_place: int
    metres: Sequence[Metre]
    keys: Mapping[int, Key] = field(default_factory=dict)

    @classmethod
    def of(cls, beats: Beats, metre: Metre) -> "Timeline":
        """In one metre throughout."""
        return cls(beats.times, int(beats.places[0]), [metre])

    @classmethod
    def through(
        cls, ticks: Array, times: Array, metres: Sequence[Metre], keys: Mapping[int, Key] = {}
    ) -> "Timeline":
        """The beats of these bars, given the `times` of two or more rising `ticks`."""
        bars = cls(times, 1, metres, keys)
        beats = [bars.beat_at(ticks[0] - 1).stop]
        while len(beats) < 2 or bars.beat_at(beats[-1]).stop <= ticks[-1]:
            beats.append(bars.beat_at(beats[-1]).stop)
        beyond = np.maximum(np.array(beats) - ticks[-1], 0) / (ticks[-1] - ticks[-2])
        return bars._at(beats, np.interp(beats, ticks, times) + beyond * (times[-1] - times[-2]))

    @cached_property
    def ticks(self) -> Array:
        """Of each beat."""
        ticks = [(self.first_place - 1) * self.metres[0].beat_ticks]
        for _ in self.times[1:]:
            ticks.append(self.beat_at(ticks[-1]).stop)
        return np.array(ticks)

    @cached_property
    def beats(self) -> Beats:
        """With their places."""
        bars = map(self.bar_at, ticks := self.ticks.tolist())
        places = [(tick - bar.start) // bar.metre.beat_ticks + 1 for tick, bar in zip(ticks, bars)]
        return Beats(self.times, np.array(places))

    def bar_at(self, tick: float) -> Bar:
        """The one that holds this tick."""
        index = min(max(bisect(self._bar_lines, tick) - 1, 0), len(self.metres) - 1)
        start, metre = self._bar_lines[index], self.metres[index]
        beyond = int((tick - start) // metre.bar_ticks)
        return Bar(index + beyond, start + beyond * metre.bar_ticks, metre)

    def beat_at(self, tick: float) -> range:
        """The ticks of the beat that holds this one."""
        bar = self.bar_at(tick)
        length = bar.metre.beat_ticks
        start = bar.start + int((tick - bar.start) // length) * length
        return range(start, start + length)

    def key_of(self, bar: int) -> Key:
        """In the bar of this number."""
        return self.keys[self._key_bars[max(bisect(self._key_bars, bar) - 1, 0)]]

    @cached_property
    def anchors(self) -> tuple[Array, Array]:
        """The ticks and the times of the beats, and of a point far beyond either end."""
        paces = np.diff(self.times) / np.diff(self.ticks)
        opening, closing = np.median(paces[:_END_BEATS]), np.median(paces[-_END_BEATS:])
        ticks = np.r_[self.ticks[0] - _FAR, self.ticks, self.ticks[-1] + _FAR]
        return ticks, np.r_[
            self.times[0] - _FAR * opening, self.times, self.times[-1] + _FAR * closing
        ]

    def seconds_at(self, ticks: Array | float) -> Array:
        """When these ticks are."""
        return np.interp(ticks, *self.anchors)

    def ticks_at(self, seconds: Array | float) -> Array:
        """The inverse, in fractional ticks."""
        return np.interp(seconds, *self.anchors[::-1])

    def covering(self, notes: Sequence[Note]) -> "Timeline":
        """With the beats from that of the first note, and for as long as the last bar sounds.

        None lies before 0 s.
        """
        starts = [note.start for note in notes]
        first, struck, sounding = self.ticks_at(
            np.array([min(starts), max(starts), max(note.end for note in notes)])
            + _LATE_S * np.array([1, 1, -1])
        )
        ticks = [self.beat_at(first).start]
        if self.seconds_at(ticks[0]) < -_LATE_S:
            ticks = [self.beat_at(first).stop]
        last = max(struck, min(sounding, self.bar_at(struck).end - 1))
        while len(ticks) < 2 or self.beat_at(ticks[-1]).stop <= last:
            ticks.append(self.beat_at(ticks[-1]).stop)
        return self._at(ticks, self.seconds_at(np.array(ticks)).clip(0))

    def _at(self, ticks: Sequence[int], times: Array) -> "Timeline":
        """With the beats of these `ticks`, which follow each other, at these `times`."""
        bars = list(dict.fromkeys(map(self.bar_at, ticks)))
        keys = {bar.number - bars[0].number: self.key_of(bar.number) for bar in bars if self.keys}
        changes = {number: key for number, key in keys.items() if key != keys.get(number - 1)}
        place = (ticks[0] - bars[0].start) // bars[0].metre.beat_ticks + 1
        return Timeline(times, place, [bar.metre for bar in bars], changes)

    def in_key(self, key: Key) -> "Timeline":
        """With one key throughout."""
        return replace(self, keys={0: key})

    @cached_property
    def _bar_lines(self) -> list[int]:
        return [0, *accumulate(metre.bar_ticks for metre in self.metres)]

    @cached_property
    def _key_bars(self) -> list[int]:
        return sorted(self.keys)
