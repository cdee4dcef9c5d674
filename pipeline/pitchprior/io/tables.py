"""Notes from CSV, TSV and plain text."""

import io
import math
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note, hz_to_pitch
from pitchprior.io import cells
from pitchprior.io.columns import Layout, layout_from_header, layout_from_values
from pitchprior.io.limits import MAX_LABEL_ROWS
from pitchprior.io.names import pitch_from_name

_HEADER = "Add a header such as `start_time_s,end_time_s,pitch_midi`."
_TITLE_LINES = 100
_MAX_LINE = 100_000  # characters; Basic Pitch writes a pitch bend per frame
# Audacity's frequency ranges start with a backslash. A spreadsheet's #N/A is no comment.
_COMMENT = re.compile(r"\s*(\\|#(?!N/A|[A-Z/0]+[!?]|#+[,;\t]))")

Row = tuple[int, list[str]]  # line number, cells


def read_table(path: Path, pitch_unit: str | None) -> list[Note]:
    layout, rows = _layout_and_rows(path, _lines(path))
    if any(math.isnan(unit) for unit in layout.seconds.values()):
        raise PitchpriorError(f"{path}: its times are not in seconds. Export them in seconds.")
    unit = pitch_unit or layout.pitch_unit or _guess_unit(path, layout, rows)
    notes = []
    for line, row in rows:
        try:
            notes.append(_note(row, layout, unit))
        except ValueError as error:
            raise PitchpriorError(f"{path}: row {line}: {error}. Correct or delete it.") from error
    return notes


def _lines(path: Path) -> list[tuple[int, str]]:
    text = cells.decode(path.read_bytes()).rstrip("\0\x1a")
    if "\0" in text:
        raise PitchpriorError(f"{path}: this is not a label file. Give MIDI, CSV, TSV or text.")
    numbered = enumerate(io.StringIO(text, newline=None), start=1)
    filled = ((n, line.rstrip("\n")) for n, line in numbered if line.strip(' \t\n\xa0,;|"'))
    lines = list(islice(filled, MAX_LABEL_ROWS + 2))
    if len(lines) > MAX_LABEL_ROWS + 1 or any(len(line) > _MAX_LINE for _, line in lines):
        raise PitchpriorError(
            f"{path}: it is over the limit of {MAX_LABEL_ROWS} rows, or of {_MAX_LINE} characters "
            "in a row. Split it into parts."
        )
    return lines


def _layout_and_rows(path: Path, lines: list[tuple[int, str]]) -> tuple[Layout, list[Row]]:
    separator = cells.find_separator([line for _, line in lines])

    def rows_from(first: int, header: str = "") -> list[Row]:
        return [
            (n, cells.split(line, separator))
            for n, line in lines[first:]
            if line != header and not _COMMENT.match(line)
        ]

    for index, (_, line) in enumerate(lines[:_TITLE_LINES]):
        if layout := layout_from_header(line, separator):
            rows = rows_from(index + 1, line)
            _refuse_split_decimals(path, cells.split(line, separator), rows, separator)
            return layout, rows
    rows = rows_from(0)
    first = next((i for i, (_, row) in enumerate(rows) if _is_data(row)), len(rows))
    # A row above that has the shape of the data is a damaged note, not a title.
    width = len(rows[first][1]) if first < len(rows) else 0
    rows = [(n, row) for n, row in rows[:first] if len(row) == width and _values(row) >= 2] + rows[
        first:
    ]
    layout = layout_from_values([row for _, row in rows[:1000]]) if rows else None
    if layout is None:
        raise PitchpriorError(f"{path}: no columns of start, end and pitch were found. {_HEADER}")
    return layout, rows


def _values(row: Sequence[str]) -> int:
    return cells.count_numbers(row) + sum(pitch_from_name(cell) is not None for cell in row)


def _is_data(row: Sequence[str]) -> bool:
    opens_with_value = cells.number(row[0]) is not None or pitch_from_name(row[0]) is not None
    return cells.count_numbers(row) >= 2 and opens_with_value


def _refuse_split_decimals(path: Path, header: list[str], rows: list[Row], separator: str) -> None:
    if separator == "," and len(header) > 1 and not any("bend" in name.lower() for name in header):
        for line, row in rows:
            if cells.count_numbers(row[len(header) :]):
                raise PitchpriorError(
                    f"{path}: row {line} has more cells than the header. If commas mark "
                    "decimals, separate the cells by semicolons."
                )


def _cell(row: Sequence[str], layout: Layout, role: str) -> str:
    index = layout.columns.get(role, len(row))
    return row[index] if index < len(row) else ""


def _guess_unit(path: Path, layout: Layout, rows: Sequence[Row]) -> str:
    numbers = (cells.number(_cell(row, layout, "pitch")) for _, row in rows)
    values = [value for value in numbers if value is not None]
    whole = all(value.is_integer() for value in values)
    high = sum(value > 127 for value in values)
    if whole and not high and not (110 in values and set(values) <= {55, 110}):
        return "midi"
    if high and (not whole or 2 * high > len(values)):
        return "hz"
    raise PitchpriorError(
        f"{path}: pitches from {min(values):g} to {max(values):g} may be MIDI numbers or hertz. "
        "Pass `--pitch-unit midi` or `hz` (in the pipeline, `own.pitch_unit`), or name the column "
        "`pitch_midi` or `pitch_hz`."
    )


def _note(row: Sequence[str], layout: Layout, unit: str) -> Note:
    def seconds(role: str) -> float:
        value = cells.number(_cell(row, layout, role))
        if value is None or not 0 <= value < math.inf:
            raise ValueError(f"the {role} {_cell(row, layout, role)[:30]!r} is not a time")
        return value * layout.seconds.get(role, 1.0)

    start = seconds("start")
    end = seconds("end") if "end" in layout.columns else start + seconds("duration")
    if end <= start:
        raise ValueError(f"the note ends at {end:g} s, which is not after its start at {start:g} s")
    velocity, confidence = (cells.number(_cell(row, layout, r)) for r in ("velocity", "confidence"))
    if velocity is not None and 0 < velocity < 1:
        velocity *= 127
    return Note(
        start,
        end,
        _pitch(_cell(row, layout, "pitch"), unit),
        max(1, round(velocity)) if velocity and 0 < velocity <= 127 else None,
        confidence if confidence is not None and 0 <= confidence <= 1 else None,
    )


def _pitch(cell: str, unit: str) -> int:
    value = cells.number(cell)
    if value is None:
        value = pitch_from_name(cell)
    elif unit == "hz":
        value = hz_to_pitch(value) if value > 0 else None
    if value is None or not 0 <= value < 127.5:
        kind = "a frequency in hertz" if unit == "hz" else "a MIDI number"
        raise ValueError(f"the pitch {cell[:30]!r} is neither {kind} nor a name such as C#4")
    return round(value)
