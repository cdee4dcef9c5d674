"""The reader of beats files."""

import re
from itertools import pairwise
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.io import limits
from pitchprior.io.inputs import require_file
from pitchprior.io.labelling.cells import decode, number, split

_PLACE = re.compile(r"(?:\d+[.:])?(\d+)")  # alone, or after its bar as in Sonic Visualiser's 12.3
_SHORTEST_BEAT_S, _LONGEST_BAR = 0.1, 32


def read_beats(path: Path) -> tuple[list[float], list[int] | None]:
    """The times in seconds and, if the file marks bars, each beat's place in its bar from 1.

    A line starts with a time, and may end with a place. Only the places of the first line and those
    that are 1 count, so a beat can be added or removed without numbering the others again.
    """
    require_file(path, limits.MAX_LABEL_BYTES)
    lines = dict(enumerate(decode(path.read_bytes()).splitlines(), 1))
    separator = _separator([line.strip() for line in lines.values()])
    times: list[float] = []
    marks: list[int | None] = []
    for line, text in lines.items():
        cells = [cell for cell in split(text, separator) if cell]
        time = number(cells[0]) if cells else None
        is_heading = not times and all(number(cell) is None for cell in cells)
        if time is None and (is_heading or not cells or cells[0].startswith(("#", "\\"))):
            continue  # the last two are a comment, and Audacity's row of frequencies
        if time is None or not 0 <= time <= limits.MAX_DURATION_S:
            raise PitchpriorError(
                f"{path}, line {line}: {cells[0][:20]!r} is no time in seconds. Correct it."
            )
        if times and time < times[-1] + _SHORTEST_BEAT_S:
            raise PitchpriorError(
                f"{path}, line {line}: the beat at {time:g} s does not follow that at "
                f"{times[-1]:g} s. Put them in order, and at least {_SHORTEST_BEAT_S} s apart."
            )
        times.append(time)
        marks.append(_place(cells))
    if len(times) < 2:
        raise PitchpriorError(
            f"{path}: it holds under two beats. Give a line for each, in seconds."
        )
    return times, _places(marks)


def _separator(lines: list[str]) -> str:
    """A comma is the decimal mark if no line has a point, or another separator."""
    rows = [line for line in lines if line[:1].isdigit() or line[:1] == '"']
    used = next((each for each in "\t;" if any(each in row for row in rows)), None)
    is_csv = any("," in row and ("." in row or row.count(",") > 1) for row in rows)
    return used or ("," if is_csv else " ")


def _place(cells: list[str]) -> int | None:
    if len(cells) < 2 or (len(cells) == 2 and cells[1] == cells[0]):  # Audacity gives an end too
        return None
    label = re.sub(r"\.0+$", "", cells[-1].lower())
    found = _PLACE.fullmatch(label)
    return int(found[1]) if found else 1 if label.startswith(("db", "down")) else None


def _places(marks: list[int | None]) -> list[int] | None:
    """None where the marks only count the taps."""
    firsts = [index for index, mark in enumerate(marks) if mark == 1]
    is_count = len(firsts) == 1 and max(mark or 0 for mark in marks) > 12
    if not firsts or is_count or firsts[0] > _LONGEST_BAR:
        return None
    usual = next((b - a for a, b in pairwise(firsts)), 4)
    place = min(marks[0] or max(usual - firsts[0], 1) + 1, _LONGEST_BAR) - 1
    return [place := 1 if mark == 1 else place % _LONGEST_BAR + 1 for mark in marks]
