"""A table's times in seconds, and the messages for times that are in another unit."""

import math
from collections.abc import Sequence
from statistics import median

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.labels import Labels
from pitchprior.io.labelling import cells
from pitchprior.io.labelling.columns import UNUSABLE, RowCells, TableLayout
from pitchprior.io.labelling.options import LabelOptions, seconds_per

_SHORTEST_S = 0.002  # a typical note is longer
_LONG_NOTE, _LONG_PIECE = 40, 400  # seconds; no labels have both
_SAMPLES_FROM = 4000  # a typical note's length; it is shorter in milliseconds
_MISFIT = 100  # times
_RATES = (8000, 16_000, 22_050, 44_100, 48_000, 96_000)


class Clock:
    """Reads a table's times in seconds.

    `time_unit` holds where the header names none. One that leaves the notes no length is refused.
    """

    def __init__(
        self, name: str, layout: TableLayout, rows: Sequence[RowCells], options: LabelOptions
    ) -> None:
        self._layout, self._read, unit = layout, cells.number, options.time_unit
        given, stated = None if unit is None else seconds_per(unit), layout.seconds
        if UNUSABLE in stated.values():
            raise PitchpriorError(f"{name}: its times are not in seconds. Export them in seconds.")
        if any(map(math.isnan, stated.values())) and given in (None, 1, 1e-3):
            raise PitchpriorError(
                f"{name}: its times are not in seconds, but in samples. Give their rate, as in "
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
        """The row's "start", "end" or "duration". What is no time raises a ValueError."""
        cell = self._layout.cell(row, role)
        value = self._read(cell)
        if value is None or not 0 <= value < math.inf:
            raise ValueError(f"the {role} {cell[:30]!r} is not a time")
        return value if ":" in cell else value * self._seconds[role]

    def span(self, row: RowCells) -> tuple[float, float]:
        """The start and the end of the row's note."""
        start = self.seconds(row, "start")
        if "end" in self._seconds:
            return start, self.seconds(row, "end")
        return start, start + self.seconds(row, "duration")

    def _pace(self, rows: Sequence[RowCells]) -> float:
        try:
            if self._layout.has_notes:
                return median(end - start for start, end in map(self.span, rows))
            return (self.seconds(rows[-1], "start") - self.seconds(rows[0], "start")) / len(rows)
        except (ValueError, IndexError):  # the rows' own reading will say where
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

    A short `other` alone proves nothing, so their typical note must also outlast `longest_pace`.
    """
    if labels.unit_assumed and end and labels.end > _MISFIT * end and labels.pace > longest_pace:
        rate = min((1000, *_RATES), key=lambda rate: abs(math.log(labels.end / end / rate)))
        cause = f"it would end at {labels.end:g} s, and {other} ends at {end:g} s"
        raise _other_unit(labels, options, cause, "ms" if rate == 1000 else f"samples@{rate}")


def _other_unit(labels: Labels, options: LabelOptions, cause: str, unit: str) -> PitchpriorError:
    name = "milliseconds" if unit == "ms" else "samples, at a rate that you must check"
    return PitchpriorError(
        f"{labels.name}: its times look like {name}: {cause}. "
        f"Give {options.spell('time_unit', unit)}, or `s` if they are seconds."
    )
