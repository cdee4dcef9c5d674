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
_DIFFERENCE = "less_baseline", "less_baseline_interval"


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


def comparison_figure(
    figures: Mapping[str, Mapping[str, Any]], baseline: str, pooled: str
) -> Figure:
    """Each system's gain over the baseline, with its paired interval, on each data set.

    `figures` is by data set, system and measure. A lone system is shown by its own F.
    """
    systems = list(dict.fromkeys(name for each in reversed([*figures.values()]) for name in each))
    is_alone = len(systems) == 1
    value, bounds = ("f_measure", "interval") if is_alone else _DIFFERENCE
    height = 1.5 + len(systems) * max(0.28, 0.1 * len(figures))
    figure, axes = panels(1, 2, height, sharey=True)
    offsets = np.linspace(-0.45, 0.45, len(figures) + 2)[1:-1]
    for each, measure in zip(axes.flat, ("frame", "note")):
        for index, (data, found) in enumerate(figures.items()):
            rows = [systems.index(name) + offsets[index] for name in found]
            points = [own[measure] for own in found.values()]
            style = line_style(index) | {"linestyle": "", "markerfacecolor": "white", "ms": 4}
            style |= {"color": "black", "marker": "|", "ms": 9, "mew": 2} if data == pooled else {}
            each.hlines(rows, *zip(*(point[bounds] for point in points)), style["color"], lw=1)
            each.plot([point[value] for point in points], rows, label=data, **style)
        each.set_xlabel(
            f"{measure.capitalize()} F" + (" (%)" if is_alone else " less the baseline's")
        )
        each.set_yticks(np.arange(len(systems) - 1) + 0.5, minor=True)
        each.tick_params(axis="y", which="both", length=0)
        each.grid(axis="y", which="minor", color="#eee")
        if not is_alone:
            each.axvline(0, color=GREY, linewidth=1, zorder=0)
    names = (name + "\n(baseline)" * (name == baseline and not is_alone) for name in systems)
    axes[0, 0].set_yticks(range(len(systems)), list(names))
    axes[0, 0].set_ylim(len(systems) - 0.5, -0.5)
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
