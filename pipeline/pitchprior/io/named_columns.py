"""Reading selected columns of a table by their headings."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.io import limits
from pitchprior.io.inputs import require_file
from pitchprior.io.labelling.cells import SEPARATORS, decode


def named_columns(path: Path, headings: Sequence[str]) -> dict[int, list[str]]:
    """Return each row's cells under the lower-case `headings`, keyed by line number.

    The file may have any encoding and separator, a title, blank rows and other columns.
    """
    require_file(path, limits.MAX_LABEL_BYTES)
    text = decode(path.read_bytes())
    for separator in SEPARATORS:
        reader = csv.reader(io.StringIO(text, None), delimiter=separator, skipinitialspace=True)
        try:
            rows = {line: [cell.strip() for cell in row] for line, row in enumerate(reader, 1)}
        except csv.Error:
            continue
        for first, row in rows.items():
            if set(headings) <= set(header := [cell.lower() for cell in row]):
                places = [header.index(heading) for heading in headings]
                return {
                    line: [cells[place] if place < len(cells) else "" for place in places]
                    for line, cells in rows.items()
                    if line > first and any(cells)
                }
    raise PitchpriorError(
        f"{path}: no header names the columns {', '.join(headings)}. Add one as the first row."
    )
