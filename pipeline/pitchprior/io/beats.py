"""The reader of beats files."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.io import limits
from pitchprior.io.inputs import require_file
from pitchprior.io.labelling.cells import number
from pitchprior.io.labelling.columns import named_layout
from pitchprior.io.labelling.rows import read_series

_PLACE = re.compile(r"(?:\d+[.:])?(\d+)")  # alone, or after its bar as in Sonic Visualiser's 12.3
_SHORTEST_BEAT_S, _LONGEST_BAR = 0.1, 32

Column = Sequence[str]


def read_beats(path: Path) -> tuple[list[float], list[int] | None]:
    """The times in seconds and, if the file marks bars, each beat's place in its bar from 1.

    A header names the column of times. Without one, it is the column that rises and does not just
    count. Only the places of the first line and those that are 1 count, so a beat can be added or
    removed without numbering the others again.
    """
    require_file(path, limits.MAX_LABEL_BYTES)
    header, rows = read_series(path)
    if len(rows) < 2:
        raise PitchpriorError(
            f"{path}: it holds under two beats. Give a line for each, in seconds."
        )
    columns: list[Column] = list(zip_longest(*(row for _, row in rows), fillvalue=""))
    # R leaves out the heading of its index.
    header = ["", *header] if len(header) == len(columns) - 1 and _counts(columns[0]) else header
    timed, unit = _time_column(path, header, columns)
    times: list[float] = []
    for (line, _), cell in zip(rows, columns[timed]):
        if (time := number(cell)) is None or not 0 <= (
            time := time * unit
        ) <= limits.MAX_DURATION_S:
            raise PitchpriorError(
                f"{path}, line {line}: {cell[:20]!r} is no time in seconds. Correct it."
            )
        if times and time < times[-1] + _SHORTEST_BEAT_S:
            raise PitchpriorError(
                f"{path}, line {line}: the beat at {time:g} s does not follow that at "
                f"{times[-1]:g} s. Put them in order, and at least {_SHORTEST_BEAT_S} s apart."
            )
        times.append(time)
    others = (
        each for each in zip_longest(columns, header, fillvalue="") if each[0] != columns[timed]
    )
    readings = [reading for column, heading in others if (reading := _marks(column, heading))]
    return times, _places(max(readings, key=_bar_lines, default=[]))


def _time_column(path: Path, header: list[str], columns: list[Column]) -> tuple[int, float]:
    """Its index, and the seconds of its unit."""
    layout = named_layout([re.sub(r"(?i)beats?|bars?", " ", heading) for heading in header])
    if (named := layout.columns.get("start", len(columns))) < len(columns):
        if math.isfinite(unit := layout.seconds.get("start", 1.0)):
            return named, unit
        raise PitchpriorError(f"{path}: {header[named]!r} is no unit of time. Give seconds.")
    rising = [index for index, column in enumerate(columns) if _rises(column)]
    measured = [index for index in rising if not _counts(columns[index])]
    if not measured and len({number(columns[index][0]) for index in rising}) > 1:
        raise PitchpriorError(
            f"{path}: several columns may be the times. Add a header that calls one `time`."
        )
    return next(iter(measured), 0), 1.0


def _rises(column: Column) -> bool:
    """Nearly throughout, so that one wrong line is reported as such."""
    steps = list(pairwise(map(number, column)))
    return sum(a is not None and b is not None and a < b for a, b in steps) > 0.9 * len(steps)


def _counts(column: Column) -> bool:
    return all(map(str.isdecimal, column)) and all(
        int(b) == int(a) + 1 for a, b in pairwise(column)
    )


def _marks(column: Column, heading: str) -> list[int | None]:
    """Each beat's place if this column gives places, downbeats or the numbers of bars."""
    marks = [_place(re.sub(r"\.0+$", "", cell.lower())) for cell in column]
    known = [mark for mark in marks if mark is not None]
    if _rises(column) and not all(mark < _LONGEST_BAR + 1 for mark in known):
        return []  # a count, or the end of an Audacity label
    if len(known) == len(marks) and known == sorted(known) and len(set(known)) < len(known):
        return [None, *(1 if b > a else None for a, b in pairwise(known))]
    is_from_zero = 0 in known and (max(known) > 1 or heading.lower() in ("beat", "position"))
    return [mark if mark is None else mark + is_from_zero for mark in marks]


def _place(label: str) -> int | None:
    found = _PLACE.fullmatch(label)
    return int(found[1]) if found else 1 if label.startswith(("db", "down", "true")) else None


def _bar_lines(marks: list[int | None]) -> tuple[int, int]:
    """How many there are, and then how many places are given."""
    return sum(b == 1 != a for a, b in pairwise(marks)), sum(map(bool, marks))


def _places(marks: list[int | None]) -> list[int] | None:
    """None where the marks only count the taps."""
    firsts = [index for index, mark in enumerate(marks) if mark == 1]
    is_count = len(firsts) == 1 and max(mark or 0 for mark in marks) > 12
    if not firsts or is_count or firsts[0] > _LONGEST_BAR:
        return None
    usual = next((b - a for a, b in pairwise(firsts)), 4)
    place = min(marks[0] or max(usual - firsts[0], 0) + 1, _LONGEST_BAR) - 1
    return [place := 1 if mark == 1 else place % _LONGEST_BAR + 1 for mark in marks]
