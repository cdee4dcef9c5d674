"""Cells in their order of merit, and the steps from one recipe to another."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from pitchprior.plots.style import COLOURS, line_style, panels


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
    steps: Sequence[str], scores: Sequence[float], seconds: Sequence[float]
) -> Figure:
    figure, ((left, right),) = panels(1, 2, 1 + 0.32 * len(steps), sharey=True)
    rows = range(len(steps))
    left.plot(scores, rows, "o-", color=COLOURS[0])
    right.plot(seconds, rows, "s-", color=COLOURS[1])
    left.set_yticks(rows, steps)
    left.invert_yaxis()
    left.set_xlabel("Frame F (%)")
    right.set(xlabel="Inference (s)", xscale="log")
    right.xaxis.set_major_formatter("{x:g}")
    right.minorticks_off()
    for each in (left, right):
        each.grid(color="#eee")
    return figure
