"""The reader of beat annotation files."""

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

_PLACE = re.compile(r"(?:\d+[.:])?(\d+)")  # 3, or Sonic Visualiser's 12.3 (bar 12, beat 3)
_SHORTEST_BEAT_S, _LONGEST_BAR = 0.1, 32

Column = Sequence[str]


def read_beats(path: Path) -> tuple[list[float], list[int] | None]:
    """Return the beat times in seconds, and each beat's position in its bar (from 1) or None.

    With no header to name it, the time column is the one that rises and is not a row counter. Only
    the first position and the downbeats are used, so a beat can be added or removed without
    renumbering the others.
    """
    require_file(path, limits.MAX_LABEL_BYTES)
    header, rows = read_series(path)
    if len(rows) < 2:
        raise PitchpriorError(
            f"{path}: the file has fewer than two beats. List one time in seconds on each line."
        )
    columns: list[Column] = list(zip_longest(*(row for _, row in rows), fillvalue=""))
    if len(header) == len(columns) - 1 and _is_counter(columns[0]):
        header = ["", *header]  # R writes no heading for its column of row numbers
    timed, unit = _time_column(path, header, columns)
    times: list[float] = []
    for (line, _), cell in zip(rows, columns[timed]):
        value = number(cell)
        if value is None or not 0 <= (time := value * unit) <= limits.MAX_DURATION_S:
            raise PitchpriorError(
                f"{path}, line {line}: {cell[:20]!r} is not a valid time in seconds. Correct it."
            )
        if times and time < times[-1] + _SHORTEST_BEAT_S:
            raise PitchpriorError(
                f"{path}, line {line}: the beat at {time:g} s does not follow the one at "
                f"{times[-1]:g} s by at least {_SHORTEST_BEAT_S} s. Sort or correct the beats."
            )
        times.append(time)
    headed = zip_longest(columns, header, fillvalue="")
    candidates = [_marks(column, name) for column, name in headed if column != columns[timed]]
    return times, _places(max(filter(None, candidates), key=_bar_lines, default=[]))


def _time_column(path: Path, header: list[str], columns: list[Column]) -> tuple[int, float]:
    """Return the index of the time column, and the length of its unit in seconds."""
    layout = named_layout([re.sub(r"(?i)beats?|bars?", " ", heading) for heading in header])
    if (named := layout.columns.get("start", len(columns))) < len(columns):
        if math.isfinite(unit := layout.seconds.get("start", 1.0)):
            return named, unit
        raise PitchpriorError(
            f"{path}: the column {header[named]!r} is not in seconds. Convert it."
        )
    rising = [index for index, column in enumerate(columns) if _rises(column)]
    measured = [index for index in rising if not _is_counter(columns[index])]
    if not measured and len({number(columns[index][0]) for index in rising}) > 1:
        raise PitchpriorError(
            f"{path}: several columns may be the times. Add a header that calls one `time`."
        )
    return next(iter(measured), 0), 1.0


def _rises(column: Column) -> bool:
    """Return whether a column nearly always rises, so that one bad row cannot disqualify it."""
    steps = list(pairwise(map(number, column)))
    return sum(a is not None and b is not None and a < b for a, b in steps) > 0.9 * len(steps)


def _is_counter(column: Column) -> bool:
    return all(map(str.isdecimal, column)) and all(
        int(b) == int(a) + 1 for a, b in pairwise(column)
    )


def _marks(column: Column, heading: str) -> list[int | None]:
    """Read a column of beat positions, downbeat flags or bar numbers as positions in the bar."""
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
    """Rank a column by its number of bar lines, and then by its number of stated positions."""
    return sum(b == 1 != a for a, b in pairwise(marks)), sum(map(bool, marks))


def _places(marks: list[int | None]) -> list[int] | None:
    """Return every beat's position in its bar, or None if the marks show no bars."""
    firsts = [index for index, mark in enumerate(marks) if mark == 1]
    is_count = len(firsts) == 1 and max(mark or 0 for mark in marks) > 12
    if not firsts or is_count or firsts[0] > _LONGEST_BAR:
        return None
    usual = next((b - a for a, b in pairwise(firsts)), 4)
    place = min(marks[0] or max(usual - firsts[0], 0) + 1, _LONGEST_BAR) - 1
    places = []
    for mark in marks:
        place = 1 if mark == 1 else place % _LONGEST_BAR + 1
        places.append(place)
    return places
