"""Options that supply what a label file does not state, such as its units."""

import re
from dataclasses import dataclass, field
from typing import Literal

from pitchprior.core.errors import PitchpriorError
from pitchprior.io.limits import MAX_RATE_HZ

PitchUnit = Literal["midi", "hz"] | None
COLUMN_ROLES = ("start", "end", "duration", "pitch", "velocity", "confidence", "-")
_SECONDS = {"s": 1.0, "seconds": 1.0, "ms": 1e-3, "milliseconds": 1e-3}
_SAMPLES = re.compile(r"(?:samples\W{1,2})?(\d{1,7}(?:\.\d+)?) ?(?:hz)?")


@dataclass(frozen=True)
class LabelOptions:
    """The keyword arguments of `read_notes`, validated."""

    pedal: bool = True
    pitch_unit: PitchUnit = None
    time_unit: str | int | None = None
    columns: str | None = None  # for a table with no header, such as "start,duration,pitch"
    annotation: int | None = None  # the index in a JAMS file, from 0
    # What precedes an option's name where the user sets it, such as "--" or "own.".
    prefix: str = field(default="--", compare=False)

    def __post_init__(self) -> None:
        if self.pitch_unit not in (None, "midi", "hz"):
            raise PitchpriorError(f'pitch_unit is {self.pitch_unit!r}. Give "midi", "hz" or None.')
        if self.time_unit is not None:
            seconds_per(self.time_unit)
        roles = set((self.columns or "start,pitch").split(","))
        if not {"start", "pitch"} <= roles <= set(COLUMN_ROLES):
            raise PitchpriorError(
                f"the columns {self.columns!r} are not valid. Include start and pitch, and use "
                f"only {', '.join(COLUMN_ROLES)}, as in start,duration,pitch."
            )

    def spell(self, option: str, value: str = "") -> str:
        """Spell an option as the user would write it: `--time-unit ms` or `own.time_unit: ms`."""
        is_flag = self.prefix.startswith("--")
        name = self.prefix + (option.replace("_", "-") if is_flag else option)
        return f"`{name}{'' if is_flag else ':'} {value}`" if value else f"`{name}`"


def seconds_per(unit: str | int) -> float:
    """Return the length in seconds of a time unit: "s", "ms", "samples@44100" or a rate in Hz."""
    text = str(unit).strip().lower()
    if (samples := _SAMPLES.fullmatch(text)) and 0 < float(samples[1]) <= MAX_RATE_HZ:
        return 1 / float(samples[1])
    if text not in _SECONDS:
        raise PitchpriorError(
            f"the time unit {unit!r} is unknown. Give s, ms, or a rate such as samples@44100."
        )
    return _SECONDS[text]
