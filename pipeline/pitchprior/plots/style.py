"""The colours, layout and saving that all figures share."""

import warnings
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.text import Text

from pitchprior.core.files import atomic

# Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes serve in greyscale.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
GREY = "#b4b4b4"
_DASHES = ("-", "--", ":", "-.")
_MARKERS = "os^Dv"
_UNSTAMPED = {"png": {"Software": None}, "pdf": {"CreationDate": None}}


def panels(rows: int, columns: int, height_in: float, **options: Any) -> tuple[Figure, Any]:
    """Create a figure that is 8 inches wide, with a [rows, columns] array of axes."""
    figure = Figure((8.0, height_in), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **options)
    for each in axes.flat:
        each.spines[["top", "right"]].set_visible(False)
        each.tick_params(labelsize=9)
    return figure, axes


def line_style(index: int) -> dict[str, Any]:
    """Return Matplotlib's colour, dashes and marker for line number `index`."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
    }


def save(figure: Figure, *paths: Path) -> None:
    """Save the figure atomically, as PNG or PDF by suffix. The same figure gives the same bytes."""
    for text in figure.findobj(Text):
        text.set_parse_math(False)  # a $ in a user's file name is not a formula
    for path in paths:
        kind = "pdf" if path.suffix == ".pdf" else "png"
        with (
            atomic(path) as scratch,
            warnings.catch_warnings(action="ignore"),  # missing glyphs
            rc_context({"pdf.fonttype": 42}),  # TrueType, since publishers refuse the default
        ):
            figure.savefig(scratch, format=kind, dpi=150, metadata=_UNSTAMPED[kind])
        figure.set_layout_engine("none")  # layout is slow, and need not be redone for the next file
