"""Cells side by side: by recipe, by reading, and in their order of merit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from pitchprior.plots.style import COLOURS, GREY, line_style, panels

_MARKS: dict[str, dict[str, Any]] = {
    "Every pitch always on": {"marker": "|", "color": GREY, "ms": 22, "mew": 1.5},
    "Another reading's median": {"marker": "x", "color": "#777", "ms": 5},
    "A draw of the authors' recipe": {
        "marker": "o",
        "color": COLOURS[1],
        "ms": 4,
        "mew": 0,
        "alpha": 0.6,
    },
    "Their median": {"marker": "|", "color": COLOURS[1], "ms": 18, "mew": 1.5},
    "Our recipe": {"marker": "s", "color": COLOURS[0], "ms": 5},
    "Published": {"marker": "D", "color": "black", "markerfacecolor": "none"},
}


@dataclass(frozen=True)
class CellMarks:
    """The frame F-measures on one cell's row."""

    draws: Sequence[float]
    published: float | None
    all_on: float
    ours: float | None = None
    readings: Sequence[float] = ()


def draws_figure(cells: Mapping[str, CellMarks]) -> Figure:
    """A row for each cell. Its draws are fanned out across the row, so that none hides another."""
    points: dict[str, list[tuple[float, float]]] = {label: [] for label in _MARKS}
    all_on, readings, draws, medians, ours, published = points.values()
    for row, cell in enumerate(cells.values()):
        heights = row + np.linspace(-0.36, 0.36, len(cell.draws) + 2)[1:-1]
        draws += zip(cell.draws, heights)
        readings += [(score, row) for score in cell.readings]
        middle = float(np.median(cell.draws)) if len(cell.draws) > 1 else None
        singles = (
            (all_on, cell.all_on),
            (medians, middle),
            (ours, cell.ours),
            (published, cell.published),
        )
        for marks, score in singles:
            if score is not None:
                marks.append((score, row))
    figure, ((axes,),) = panels(1, 1, 1.3 + 0.34 * len(cells))
    for label, marks in points.items():
        if marks:
            axes.plot(*zip(*marks), linestyle="", label=label, **_MARKS[label])
    axes.set_yticks(range(len(cells)), [name.upper() for name in cells])
    axes.set(xlabel="Frame F-measure (%)", ylim=(len(cells) - 0.5, -0.5))
    axes.grid(axis="y", color="#f0f0f0")
    axes.set_axisbelow(True)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9, labelspacing=1.2)
    return figure


def ranking_figure(cells: Mapping[str, Mapping[str, Any]], mean: str) -> Figure:
    """`cells` is by test, cell and measure, best cell first. The test `mean` gets its intervals."""
    names = list(cells[mean])
    figure, axes = panels(1, 2, 1.5 + 0.28 * len(names), sharey=True)
    rows = range(len(names))
    for each, measure in zip(axes.flat, ("note", "frame")):
        for index, (test, results) in enumerate(cells.items()):
            values = [results[name][measure]["f_measure"] for name in names]
            if test == mean:
                each.hlines(rows, *zip(*(results[n][measure]["interval"] for n in names)), "black")
                each.plot(values, rows, "|k", ms=11, mew=2, label="mean, with its 95 % interval")
            else:
                style = line_style(index) | {"linestyle": "", "markerfacecolor": "none"}
                each.plot(values, rows, markersize=5, label=test, **style)
        each.set_xlabel(f"{measure.capitalize()} F (%)")
        each.grid(axis="y", color="#eee")
    axes[0, 0].set_yticks(rows, names)
    axes[0, 0].invert_yaxis()
    handles = axes[0, 0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def ladder_figure(
    steps: Sequence[str], draws: Sequence[Sequence[float]], seconds: Sequence[float]
) -> Figure:
    """Frame F, as its median and range, and the time of inference at each step of the ladder."""
    figure, ((left, right),) = panels(1, 2, 1 + 0.32 * len(steps), sharey=True)
    rows = range(len(steps))
    left.plot([np.median(each) for each in draws], rows, "o-", color=COLOURS[0])
    left.hlines(rows, [*map(min, draws)], [*map(max, draws)], COLOURS[0], linewidth=5, alpha=0.3)
    right.plot(seconds, rows, "s-", color=COLOURS[1])
    left.set_yticks(rows, steps)
    left.invert_yaxis()
    left.set_xlabel("Frame F (%), with the range of any draws")
    right.set(xlabel="One inference (s)", xscale="log")
    right.xaxis.set_major_formatter("{x:g}")
    right.minorticks_off()
    for each in (left, right):
        each.grid(color="#eee")
    return figure
