"""Plots that compare methods by their F-measures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from pitchprior.plots.style import COLOURS, GREY, line_style, panels

_RUNS = COLOURS[1]
_MARKS: dict[str, dict[str, Any]] = {
    "Every pitch always on": {"marker": "|", "color": GREY, "ms": 22, "mew": 1.5},
    "Median of a variant": {"marker": "x", "color": "#777", "ms": 5},
    "Authors' settings: one run": {"marker": "o", "color": _RUNS, "ms": 4, "mew": 0, "alpha": 0.6},
    "Authors' settings: median": {"marker": "|", "color": _RUNS, "ms": 18, "mew": 1.5},
    "Our settings": {"marker": "s", "color": COLOURS[0], "ms": 5},
    "Published": {"marker": "D", "color": "black", "markerfacecolor": "none"},
}
_DIFFERENCE = "less_baseline", "less_baseline_interval"


@dataclass(frozen=True)
class CellMarks:
    """The frame F-measures on one method's row. `readings` holds the variants' medians."""

    draws: Sequence[float]
    published: float | None
    all_on: float
    ours: float | None = None
    readings: Sequence[float] = ()


def draws_figure(cells: Mapping[str, CellMarks]) -> Figure:
    """Plot a row per method, with its repeated runs spread vertically so that all are visible."""
    points: dict[str, list[tuple[float, float]]] = {label: [] for label in _MARKS}
    all_on, readings, draws, medians, ours, published = points.values()
    for row, cell in enumerate(cells.values()):
        heights = row + np.linspace(-0.36, 0.36, len(cell.draws) + 2)[1:-1]
        draws += zip(cell.draws, heights)
        readings += [(score, row) for score in cell.readings]
        all_on.append((cell.all_on, row))
        if len(cell.draws) > 1:
            medians.append((float(np.median(cell.draws)), row))
        for marks, score in ((ours, cell.ours), (published, cell.published)):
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
    scores: Mapping[str, Mapping[str, Any]], baseline: str, pooled: str
) -> Figure:
    """Plot each system's difference from the baseline, with its interval, on each data set.

    `scores` is keyed by data set, system and measure. With only one system, its own F is plotted.
    """
    systems = list(dict.fromkeys(name for each in reversed([*scores.values()]) for name in each))
    is_alone = len(systems) == 1
    value, bounds = ("f_measure", "interval") if is_alone else _DIFFERENCE
    unit = " (%)" if is_alone else " (points):\ndifference from the baseline"
    height = 1.5 + len(systems) * max(0.28, 0.1 * len(scores))
    figure, axes = panels(1, 2, height, sharey=True)
    offsets = np.linspace(-0.45, 0.45, len(scores) + 2)[1:-1]
    for each, measure in zip(axes.flat, ("frame", "note")):
        for index, (data, found) in enumerate(scores.items()):
            rows = [systems.index(name) + offsets[index] for name in found]
            points = [own[measure] for own in found.values()]
            style = line_style(index) | {"linestyle": "", "markerfacecolor": "white", "ms": 4}
            style |= {"color": "black", "marker": "|", "ms": 9, "mew": 2} if data == pooled else {}
            each.hlines(rows, *zip(*(point[bounds] for point in points)), style["color"], lw=1)
            each.plot([point[value] for point in points], rows, label=data, **style)
        each.set_xlabel(f"{measure.capitalize()} F{unit}")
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
    """Plot frame F and inference time at each step from the authors' settings to ours."""
    figure, ((left, right),) = panels(1, 2, 1 + 0.32 * len(steps), sharey=True)
    rows = range(len(steps))
    left.plot([np.median(each) for each in draws], rows, "o-", color=COLOURS[0])
    left.hlines(rows, [*map(min, draws)], [*map(max, draws)], COLOURS[0], linewidth=5, alpha=0.3)
    right.plot(seconds, rows, "s-", color=COLOURS[1])
    left.set_yticks(rows, steps)
    left.invert_yaxis()
    left.set_xlabel("Frame F (%), with the range over runs")
    right.set(xlabel="One inference (s)", xscale="log")
    right.xaxis.set_major_formatter("{x:g}")
    right.minorticks_off()
    for each in (left, right):
        each.grid(color="#eee")
    return figure
