"""Time signatures, and the beats of a performance."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.errors import PitchpriorError

QUARTER = 48  # ticks, which divide down to 64th notes and their triplets


@dataclass(frozen=True)
class Metre:
    """A time signature. In compound time, such as 6/8, a beat is three of its units."""

    numerator: int
    denominator: int

    @classmethod
    def parse(cls, text: str) -> "Metre":
        """From text such as "3/4". What is no time signature raises a `PitchpriorError`."""
        found = re.fullmatch(r"([1-9]|1[0-2])/(2|4|8|16)", str(text).strip())
        if not found:
            raise PitchpriorError(
                f"the metre is {text!r}. Give one such as 3/4 or 6/8: 1 to 12, over 2, 4, 8 or 16."
            )
        return cls(*map(int, found.groups()))

    @classmethod
    def of(cls, beats: int, is_compound: bool) -> "Metre":
        """The usual signature of so many beats: quarter notes, or dotted ones."""
        return cls(3 * beats, 8) if is_compound else cls(beats, 4)

    def lasting(self, ticks: int) -> "Metre":
        """The signature of a bar of so many ticks, in this one's unit if that fits."""
        unit = math.gcd(ticks, 4 * QUARTER // self.denominator)
        return Metre(ticks // unit, 4 * QUARTER // unit)

    def duple_beat_s(self, bpm: float) -> float:
        """The seconds of a beat at this tempo or, in compound time, of two of its thirds."""
        return 60 / bpm * 2 * self.division_ticks / self.beat_ticks

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}"

    @cached_property
    def is_compound(self) -> bool:
        """Whether a beat divides into three."""
        return self.numerator % 3 == 0 and self.numerator > 3

    @cached_property
    def beats(self) -> int:
        """In a bar."""
        return self.numerator // 3 if self.is_compound else self.numerator

    @cached_property
    def beat_ticks(self) -> int:
        """The written length of a beat."""
        return self.bar_ticks // self.beats

    @cached_property
    def division_ticks(self) -> int:
        """The written length of half a beat, or in compound time of a third."""
        return self.beat_ticks // (3 if self.is_compound else 2)

    @cached_property
    def bar_ticks(self) -> int:
        """The written length of a bar."""
        return 4 * QUARTER * self.numerator // self.denominator


@dataclass(frozen=True, eq=False)
class Beats:
    """The beats of a performance.

    Attributes:
        times: in seconds, rising.
        places: of each in its bar, from 1.
    """

    times: Array
    places: Array

    @property
    def downbeats(self) -> Array:
        """The times at which bars start."""
        return self.times[self.places == 1]

    @cached_property
    def bpm(self) -> float:
        """The typical count of beats in a minute."""
        return tempo_of(self.times)


def tempo_of(times: Array) -> float:
    """In beats a minute, the median of beats at these `times`, of which there must be two."""
    reach = min(4, len(times) - 1)  # a single beat's length has its notes' jitter
    return float(60 * reach / np.median(times[reach:] - times[:-reach]))
