"""Cells side by side: by recipe, by reading, and in their order of merit."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from pitchprior.plots.style import COLOURS, GREY, line_style, panels

_PUBLISHED: dict[str, Any] = {"marker": "D", "color": "black", "markerfacecolor": "none"}


def recipes_figure(
    series: Mapping[str, Mapping[str, float]], all_on: Mapping[str, float]
) -> Figure:
    """`series` holds F by cell: the published, the reproduced and ours. `all_on` has every cell."""
    figure, axes, rows = _cell_rows(list(all_on))
    published, reproduced, _ = series.values()
    for name in published.keys() & reproduced.keys():
        axes.hlines(rows[name], published[name], reproduced[name], GREY, zorder=1)
    styles = _PUBLISHED, {"marker": "o", "color": COLOURS[1]}, {"marker": "s", "color": COLOURS[0]}
    baseline: dict[str, Any] = {"marker": "|", "color": "#777", "markersize": 12}
    marks = {**series, "Every pitch always on": all_on}
    for (label, scores), style in zip(marks.items(), (*styles, baseline)):
        if scores:
            axes.plot([*scores.values()], [rows[n] for n in scores], ls="", label=label, **style)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure


def readings_figure(cells: Mapping[str, Mapping[str, Any]]) -> Figure:
    """Each cell's spreads and its published figure, from what readings.json holds."""
    figure, axes, rows = _cell_rows(list(cells))
    spans = ("range", "Over the readings", GREY, 9), ("rounding", "Under rounding", COLOURS[1], 4)
    for key, label, colour, width in spans:
        if found := [(rows[name], *cell[key]) for name, cell in cells.items() if cell[key]]:
            axes.hlines(*zip(*found), colors=colour, linewidth=width, label=label)
    default = {"marker": "|", "color": COLOURS[1], "markersize": 14}
    for key, label, style in (
        ("default", "Default", default),
        ("published", "Published", _PUBLISHED),
    ):
        if points := [(cell[key], rows[name]) for name, cell in cells.items() if cell[key]]:
            axes.plot(*zip(*points), linestyle="", label=label, **style)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure


def _cell_rows(names: Sequence[str]) -> tuple[Figure, Any, dict[str, int]]:
    """Axes of frame F with a row for each cell, and the rows by name."""
    figure, ((axes,),) = panels(1, 1, 1 + 0.24 * len(names))
    axes.set_yticks(range(len(names)), [name.upper() for name in names])
    axes.set(xlabel="Frame F-measure (%)", ylim=(len(names) - 0.5, -0.5))
    axes.grid(axis="y", color="#f0f0f0")
    axes.set_axisbelow(True)
    return figure, axes, {name: row for row, name in enumerate(names)}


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
    """Frame F and the time of inference at each step from the authors' recipe to ours."""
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
