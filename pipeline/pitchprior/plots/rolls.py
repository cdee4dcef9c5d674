"""Piano rolls with their errors marked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pitchprior.core.arrays import Array, runs
from pitchprior.core.notes import FRAME_S, Note, piano_roll, pitch_name
from pitchprior.plots.style import COLOURS, GREY, panels

# Errors are outlined so that a single frame shows, and fill half a row to differ in greyscale.
_KINDS: dict[str, tuple[float, float, dict[str, Any]]] = {
    "Correct": (-0.28, 0.56, {"facecolor": GREY}),
    "Miss (lower half)": (-0.45, 0.45, {"color": COLOURS[0], "linewidth": 0.5}),
    "False alarm (upper half)": (0.0, 0.45, {"color": COLOURS[1], "linewidth": 0.5}),
}
_UNTESTED: dict[str, Any] = {"facecolor": "none", "edgecolor": "#ddd", "hatch": "///", "lw": 0}
_MAX_TICKS = 12


@dataclass(frozen=True, eq=False)
class Rolls:
    """The true and the estimated piano roll of one recording."""

    pitches: list[int]  # the MIDI pitch of each row
    reference: Array  # boolean, [pitches, frames]
    estimate: Array  # boolean, [pitches, frames]
    tested: Array  # whether each frame is scored


def cell_figure(name: str, rolls: Rolls) -> Figure:
    """Plot one piano roll, with its misses and false alarms marked."""
    figure, axes = panels(1, 1, 1.6 + 0.25 * min(len(rolls.pitches), 20))
    _draw_comparison(axes[0, 0], name, rolls)
    axes[0, 0].set_xlabel("Time (s)")
    _legend(figure)
    return figure


def grid_figure(cells: Mapping[str, Rolls], truth: Sequence[Note], columns: int) -> Figure:
    """Plot the true roll in the top row, and below it each method's roll, one model per row."""
    pitches = sorted({note.pitch for note in truth})
    rows = 1 + -(-len(cells) // columns)
    height = 0.8 + rows * (0.5 + 0.17 * min(len(pitches), _MAX_TICKS))
    figure, axes = panels(rows, columns, height, sharex=True)
    roll = piano_roll(truth, pitches, len(next(iter(cells.values())).tested))
    for each in axes[0]:
        _draw(each, "Truth", pitches, [roll])
    for each, (name, rolls) in zip(axes[1:].flat, cells.items()):
        _draw_comparison(each, name, rolls)
    for each in axes[-1]:
        each.set_xlabel("Time (s)")
    _legend(figure)
    return figure


def _draw_comparison(axes: Axes, name: str, rolls: Rolls) -> None:
    true, found = rolls.reference, rolls.estimate
    _draw(axes, name, rolls.pitches, [true & found, true & ~found, found & ~true])
    for start, stop in runs(~rolls.tested) * FRAME_S:
        axes.axvspan(start, stop, **_UNTESTED)


def _draw(axes: Axes, title: str, pitches: Sequence[int], layers: Sequence[Array]) -> None:
    for layer, (bottom, height, style) in zip(layers, _KINDS.values()):
        for row, frames in enumerate(layer):
            spans = [(start, stop - start) for start, stop in runs(frames) * FRAME_S]
            axes.broken_barh(spans, (row + bottom, height), **style)
    ticks = np.arange(0, len(pitches), -(-len(pitches) // _MAX_TICKS))
    axes.set_yticks(ticks, [pitch_name(pitches[row]) for row in ticks])
    axes.set(xlim=(0, layers[0].shape[1] * FRAME_S), ylim=(-0.6, len(pitches) - 0.4))
    axes.set_title(title, loc="left", fontsize=10)


def _legend(figure: Figure) -> None:
    handles = [Patch(label=name, **style) for name, (_, _, style) in _KINDS.items()]
    handles.append(Patch(label="Not tested", **_UNTESTED))
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
