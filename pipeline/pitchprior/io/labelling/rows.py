"""Reading a text file into an optional header and numbered rows of cells."""

import io
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.io.labelling import cells
from pitchprior.io.labelling.columns import header_cells
from pitchprior.io.limits import MAX_LABEL_ROWS
from pitchprior.io.names import pitch_from_name

_TITLE_LINES = 100
_MAX_LINE = 100_000  # characters; Basic Pitch writes a pitch bend per frame
# Audacity's frequency ranges start with a backslash. A spreadsheet's #N/A is no comment.
_COMMENT = re.compile(r"\s*(\\|#(?!N/A|[A-Z/0]+[!?]|#+[,;\t]))")
_NUMBER_CELL = re.compile(r'^\s*"?\d|[\t;|,]\s*"?\d[\d.,]*"?\s*($|[\t;|,])')

Row = tuple[int, list[str]]  # line number, cells


def read_rows(path: Path, any_order: bool = False) -> tuple[list[str] | None, list[Row]]:
    """Return the header or None, and the rows. With `any_order`, a row may start with text."""
    lines = _lines(path)
    separator = cells.find_separator([line for _, line in lines])

    def rows_from(first: int, header: str = "") -> list[Row]:
        return [
            (n, cells.split(line, separator))
            for n, line in lines[first:]
            if line != header and not _COMMENT.match(line)
        ]

    for index, (_, line) in enumerate(lines[:_TITLE_LINES]):
        if header := header_cells(line, separator):
            rows = rows_from(index + 1, line)
            if separator == "\t" and _is_aligned(header, rows):
                header, rows = list(filter(None, header)), _closed_up(rows)
            _refuse_split_decimals(path, cells.split(line, separator), rows, separator)
            return header, rows
    rows = _closed_up(rows_from(0)) if separator == "\t" else rows_from(0)
    first = next((i for i, (_, row) in enumerate(rows) if _is_data(row, any_order)), len(rows))
    # A row above that has the shape of the data is a damaged note, not a title.
    width = len(rows[first][1]) if first < len(rows) else 0
    damaged = [(n, row) for n, row in rows[:first] if len(row) == width and _values(row) >= 2]
    silent = [
        (n, row) for n, row in rows[:first] if cells.count_numbers(row) == 1 == sum(map(bool, row))
    ]
    are_frames = first == len(rows) or len(silent) > 1 or _is_zero(silent)
    return None, [*damaged, *(silent if are_frames else []), *rows[first:]]


def read_series(path: Path) -> tuple[list[str], list[Row]]:
    """Return the header (possibly empty) and rows of a table that may have a single column."""
    lines = _lines(path)
    first = next(
        (i for i, (_, x) in enumerate(lines) if _NUMBER_CELL.search(x) and not _COMMENT.match(x)),
        len(lines),
    )
    body = [(n, line) for n, line in lines[first:] if not _COMMENT.match(line)]
    # A comma is the decimal mark if no line has a point, or another separator.
    used = (each for each in "\t;|" if any(each in line.strip() for _, line in body))
    is_csv = any("," in x and (x.count(",") > 1 or re.search(r'[."]|,[^\d]', x)) for _, x in body)
    separator = next(used, "," if is_csv else " ")
    header = cells.split(lines[first - 1][1].lstrip("# "), separator) if first else []
    return header, [(n, cells.split(line, separator)) for n, line in body]


def _is_zero(rows: list[Row]) -> bool:
    """Return whether a lone number is about 0, and so a silent first frame rather than a title."""
    return any((cells.number(row[0]) or 0) < 0.1 for _, row in rows)


def _is_aligned(header: list[str], rows: list[Row]) -> bool:
    """Return whether repeated tabs only align the columns, and never stand for an empty cell."""
    return all(sum(map(bool, row)) == sum(map(bool, header)) for _, row in rows)


def _closed_up(rows: list[Row]) -> list[Row]:
    return [(line, list(filter(None, row)) or row) for line, row in rows]


def _lines(path: Path) -> list[tuple[int, str]]:
    # A sharp or flat sign in every row would make UTF-8 look less like text than UTF-16 does.
    content = path.read_bytes().replace("♯".encode(), b"#").replace("♭".encode(), b"b")
    text = cells.decode(content).rstrip("\0\x1a")
    if "\0" in text:
        raise PitchpriorError(f"{path}: this is not a label file. Give a MIDI, JAMS or CSV file.")
    numbered = enumerate(io.StringIO(text, newline=None), start=1)
    filled = ((n, line.rstrip("\n")) for n, line in numbered if line.strip(' \t\n\xa0,;|"'))
    lines = list(islice(filled, MAX_LABEL_ROWS + 2))
    if len(lines) > MAX_LABEL_ROWS + 1 or any(len(line) > _MAX_LINE for _, line in lines):
        raise PitchpriorError(
            f"{path}: the file is over the limit of {MAX_LABEL_ROWS} rows, or of {_MAX_LINE} "
            "characters in a row. Split it into parts."
        )
    return lines


def _values(row: Sequence[str]) -> int:
    return cells.count_numbers(row) + sum(pitch_from_name(cell) is not None for cell in row)


def _is_data(row: Sequence[str], any_order: bool) -> bool:
    opens_with_value = cells.number(row[0]) is not None or pitch_from_name(row[0]) is not None
    return cells.count_numbers(row) >= 2 and (opens_with_value or any_order)


def _refuse_split_decimals(path: Path, header: list[str], rows: list[Row], separator: str) -> None:
    if separator == "," and len(header) > 1 and not any("bend" in name.lower() for name in header):
        for line, row in rows:
            if cells.count_numbers(row[len(header) :]):
                raise PitchpriorError(
                    f"{path}: row {line} has more cells than the header. If commas mark "
                    "decimals, separate the cells by semicolons."
                )
