"""Converting a table's times to seconds, and detecting times that are in another unit."""

import math
from collections.abc import Sequence
from statistics import median

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.labels import Labels
from pitchprior.io.labelling import cells
from pitchprior.io.labelling.columns import UNUSABLE, RowCells, TableLayout
from pitchprior.io.labelling.options import LabelOptions, seconds_per

_SHORTEST_S = 0.002  # a typical note is longer
_LONG_NOTE, _LONG_PIECE = 40, 400  # seconds; real labels never reach both
_SAMPLES_FROM = 4000  # a typical note this long suggests samples rather than milliseconds
_MISFIT = 100  # labels that run this many times too long are in another unit
_RATES = (8000, 16_000, 22_050, 44_100, 48_000, 96_000)


class Clock:
    """Reads a table's times in seconds.

    The `time_unit` option applies if the header names no unit. It is refused if it would make a
    typical note or frame implausibly short.
    """

    def __init__(
        self, name: str, layout: TableLayout, rows: Sequence[RowCells], options: LabelOptions
    ) -> None:
        self._layout, self._read, unit = layout, cells.number, options.time_unit
        given, stated = None if unit is None else seconds_per(unit), layout.seconds
        if UNUSABLE in stated.values():
            raise PitchpriorError(
                f"{name}: the times are in beats, bars or ticks, not in seconds. Convert them."
            )
        if any(map(math.isnan, stated.values())) and given in (None, 1, 1e-3):
            raise PitchpriorError(
                f"{name}: the times are in samples, not in seconds. Give the sample rate, as in "
                f"{options.spell('time_unit', 'samples@44100')}."
            )
        roles: list[str] = [role for role in ("start", "end", "duration") if role in layout.columns]
        self._seconds = dict.fromkeys(roles, given or 1.0)
        self._seconds |= {role: value for role, value in stated.items() if not math.isnan(value)}
        sample = rows[:: 1 + len(rows) // 1000]
        marked = [layout.cell(row, role) for row in sample for role in roles]
        self.assumed = not stated and given is None and not any(":" in cell for cell in marked)
        plain = sum(cell.isdigit() for cell in marked)
        grouped = sum(bool(cells.GROUPED.fullmatch(cell)) for cell in marked)
        thousands = grouped and plain + grouped == len(marked) and self._seconds["start"] < 1
        if thousands and (plain or self._pace(sample) < _SHORTEST_S):
            self._read = cells.ungrouped
        pace, shortest = self._pace(sample), _SHORTEST_S if layout.has_notes else 1e-4
        if not stated and given not in (None, 1) and 0 < pace < shortest:
            raise PitchpriorError(
                f"{name}: with times in {unit}, a typical note or frame would last "
                f"{1000 * pace:.2g} ms. If they are seconds, give "
                f"{options.spell('time_unit', 's')}, or head the columns with their unit, as in "
                "`start_time_s,end_time_s,pitch_midi`."
            )

    def seconds(self, row: RowCells, role: str) -> float:
        """Return the row's "start", "end" or "duration" in seconds, or raise a ValueError."""
        cell = self._layout.cell(row, role)
        value = self._read(cell)
        if value is None or not 0 <= value < math.inf:
            raise ValueError(f"the {role} {cell[:30]!r} is not a time")
        return value if ":" in cell else value * self._seconds[role]

    def span(self, row: RowCells) -> tuple[float, float]:
        """Return the start and the end of the row's note, in seconds."""
        start = self.seconds(row, "start")
        if "end" in self._seconds:
            return start, self.seconds(row, "end")
        return start, start + self.seconds(row, "duration")

    def _pace(self, rows: Sequence[RowCells]) -> float:
        try:
            if self._layout.has_notes:
                return median(end - start for start, end in map(self.span, rows))
            return (self.seconds(rows[-1], "start") - self.seconds(rows[0], "start")) / len(rows)
        except (ValueError, IndexError):  # the bad row is reported when the rows are read
            return math.inf


def require_seconds(labels: Labels, options: LabelOptions) -> None:
    """Refuse labels with no stated unit whose notes would last for minutes."""
    if labels.unit_assumed and labels.pace >= _LONG_NOTE and labels.end >= _LONG_PIECE:
        unit = "ms" if labels.pace < _SAMPLES_FROM else "samples@44100"
        raise _other_unit(labels, options, f"a typical note would last {labels.pace:g} s", unit)


def require_fit(
    labels: Labels, options: LabelOptions, other: str, end: float, longest_pace: float
) -> None:
    """Refuse labels with no stated unit that run far beyond `other`, which ends at `end` s.

    `other` may just be short, so the labels' typical note must also outlast `longest_pace` s.
    """
    if labels.unit_assumed and end and labels.end > _MISFIT * end and labels.pace > longest_pace:
        rate = min((1000, *_RATES), key=lambda rate: abs(math.log(labels.end / end / rate)))
        cause = f"the labels would end at {labels.end:g} s, and {other} ends at {end:g} s"
        raise _other_unit(labels, options, cause, "ms" if rate == 1000 else f"samples@{rate}")


def _other_unit(labels: Labels, options: LabelOptions, cause: str, unit: str) -> PitchpriorError:
    name = "milliseconds" if unit == "ms" else "samples (check the rate)"
    return PitchpriorError(
        f"{labels.name}: the times look like {name}: {cause}. "
        f"Give {options.spell('time_unit', unit)}, or `s` if they are seconds."
    )
