"""Time signatures, and the beats of a performance."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.errors import PitchpriorError

QUARTER = 48  # ticks per quarter note, enough for 64th notes and their triplets


@dataclass(frozen=True)
class Metre:
    """A time signature. In compound time, such as 6/8, a beat is three of the notated units."""

    numerator: int
    denominator: int

    @classmethod
    def parse(cls, text: str) -> "Metre":
        """Parse text such as "3/4", or raise a `PitchpriorError`."""
        found = re.fullmatch(r"([1-9]|1[0-2])/(2|4|8|16)", str(text).strip())
        if not found:
            raise PitchpriorError(
                f"the metre is {text!r}. Give a time signature such as 3/4 or 6/8, with 1 to 12 "
                "above and 2, 4, 8 or 16 below."
            )
        return cls(*map(int, found.groups()))

    @classmethod
    def of(cls, beats: int, is_compound: bool) -> "Metre":
        """Return the usual time signature with this many beats in a bar, such as 3/4 or 9/8."""
        return cls(3 * beats, 8) if is_compound else cls(beats, 4)

    def lasting(self, ticks: int) -> "Metre":
        """Return the time signature of a bar of `ticks`, with the same denominator if possible."""
        unit = math.gcd(ticks, 4 * QUARTER // self.denominator)
        return Metre(ticks // unit, 4 * QUARTER // unit)

    def duple_beat_s(self, bpm: float) -> float:
        """Return the length in seconds of a beat at `bpm`, or of two thirds of a compound beat."""
        return 60 / bpm * 2 * self.division_ticks / self.beat_ticks

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}"

    @cached_property
    def is_compound(self) -> bool:
        """Whether a beat divides into three."""
        return self.numerator % 3 == 0 and self.numerator > 3

    @cached_property
    def beats(self) -> int:
        """The number of beats in a bar."""
        return self.numerator // 3 if self.is_compound else self.numerator

    @cached_property
    def beat_ticks(self) -> int:
        """The length of a beat, in ticks."""
        return self.bar_ticks // self.beats

    @cached_property
    def division_ticks(self) -> int:
        """The length of a subdivision, in ticks: half a beat, or a third in compound time."""
        return self.beat_ticks // (3 if self.is_compound else 2)

    @cached_property
    def bar_ticks(self) -> int:
        """The length of a bar, in ticks."""
        return 4 * QUARTER * self.numerator // self.denominator


@dataclass(frozen=True, eq=False)
class Beats:
    """The beats of a performance.

    Attributes:
        times: each beat's time in seconds, in rising order.
        places: each beat's position in its bar, from 1.
    """

    times: Array
    places: Array

    @property
    def downbeats(self) -> Array:
        """The times at which bars start, in seconds."""
        return self.times[self.places == 1]

    @cached_property
    def bpm(self) -> float:
        """The median tempo, in beats per minute."""
        return tempo_of(self.times)


def tempo_of(times: Array) -> float:
    """Return the median tempo of two or more beats at `times`, in beats per minute."""
    reach = min(4, len(times) - 1)  # spans of several beats average out the timing jitter
    return float(60 * reach / np.median(times[reach:] - times[:-reach]))
