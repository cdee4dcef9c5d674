"""Splitting text into cells and numbers, whatever its encoding, separator and decimal mark."""

import csv
import math
import re
from collections.abc import Sequence

# Latin-1 reads any bytes, so there is always an answer.
_ENCODINGS = ("ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1")
SEPARATORS = ("\t", ";", "|", ",", " ")  # a comma comes late, as it may be the decimal mark
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,4}):(\d\d?(?:[.,]\d+)?)")
GROUPED = re.compile(r"[1-9]\d{0,2}([,.'’ \xa0\u202f])\d{3}(\1\d{3})*(?:(?!\1)[.,]\d+)?")
_SAMPLED_LINES = 200


def decode(content: bytes, encodings: Sequence[str] = _ENCODINGS) -> str:
    """Decode `content` in the likeliest of `encodings`, and drop any byte order marks."""
    from charset_normalizer import from_bytes

    # The library's threshold is meant for prose, and would reject a table of numbers.
    matches = from_bytes(
        content, threshold=math.inf, cp_isolation=list(encodings), preemptive_behaviour=False
    )
    return str(matches.best() or "").replace("\ufeff", "")


def split(line: str, separator: str) -> list[str]:
    """Split a line into cells, without their quotes and surrounding spaces."""
    if separator == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [cell.strip().strip("'“”") for cell in cells]


def number(cell: str) -> float | None:
    """Parse a decimal with a point or a comma, or a clock time such as 1:02.5; else return None."""
    if _NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    return ungrouped(cell) if GROUPED.fullmatch(cell) else None


def ungrouped(cell: str) -> float | None:
    """Parse a cell as `number` does, but read the mark in 1,500 as a thousands separator."""
    grouped = GROUPED.fullmatch(cell)
    return float(cell.replace(grouped[1], "").replace(",", ".")) if grouped else number(cell)


def count_numbers(cells: Sequence[str]) -> int:
    """Count the cells that are numbers."""
    return sum(number(cell) is not None for cell in cells)


def find_separator(lines: Sequence[str]) -> str:
    """Return the separator that splits the most lines into two numbers or more."""
    sample = [*lines[:_SAMPLED_LINES], *lines[:: 1 + len(lines) // _SAMPLED_LINES]]

    def numeric_lines(separator: str) -> int:
        """Count such lines. If there are any, a lone number (a silent frame) counts too."""
        rows = [list(filter(None, split(line, separator))) for line in sample]
        several = sum(count_numbers(row) >= 2 for row in rows)
        single = sum(len(row) == count_numbers(row) == 1 for row in rows)
        return several + single * bool(several)

    return max(SEPARATORS, key=numeric_lines)
