"""Plots of posteriors, precision-recall curves, sweeps and the reliability of confidences."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from pitchprior.core.audio import RATE
from pitchprior.core.notes import Note, pitch_name
from pitchprior.plots.style import COLOURS, GREY, line_style, panels
from pitchprior.waveform.posterior import Posterior

_ENVELOPE_POINTS, _SHOWN_S = 1000, 14
_LEAST_SHOWN = 1e-5  # the bottom of the axis, relative to the largest φ
_BAND_DEVIATIONS = 1.96
_CONFIDENCE_EDGES, _MIN_NOTES = (0.25, 0.45, 0.6, 0.7, 0.8, 0.9, 0.97), 20


def posterior_figure(posterior: Posterior, pitches: Sequence[int], truth: Sequence[Note]) -> Figure:
    """Plot each pitch's activation and true notes, and its separated audio, for the first 14 s."""
    height = 0.8 + len(pitches) * (1.3 if len(pitches) < 5 else 0.7)
    figure, axes = panels(len(pitches), 2, height, sharex=True, sharey="col")
    total = posterior.sources.shape[1]
    times = np.linspace(0, total / RATE, posterior.activation.shape[1])
    shown, length = times <= _SHOWN_S, min(total, _SHOWN_S * RATE)
    starts = np.arange(0, length, max(1, length // _ENVELOPE_POINTS))
    largest = posterior.activation.max()
    for row, (left, right) in enumerate(axes):
        for note in truth:
            if note.pitch == pitches[row] and note.start < _SHOWN_S:
                left.axvspan(note.start, note.end, color="#e4e4e4", linewidth=0)
        left.plot(times[shown], posterior.activation[row, shown], color="black", linewidth=0.5)
        left.set(ylabel=pitch_name(pitches[row]), xlim=(0, length / RATE), yscale="log")
        left.set_ylim(_LEAST_SHOWN * largest, 1.5 * largest)
        left.yaxis.set_major_formatter("{x:g}")
        left.minorticks_off()
        source = posterior.sources[row, :length]
        low, high = (extreme.reduceat(source, starts) for extreme in (np.minimum, np.maximum))
        band = _BAND_DEVIATIONS * np.interp(starts / RATE, times, posterior.variance[row] ** 0.5)
        right.fill_between(starts / RATE, low - band, high + band, color=COLOURS[4], linewidth=0)
        right.fill_between(starts / RATE, low, high, color=COLOURS[0], linewidth=0.3)
    axes[0, 0].set_title("Activation φ" + (", with the true notes shaded" if truth else ""))
    axes[0, 1].set_title("Separated audio, with its 95 % band")
    for each in axes[-1]:
        each.set_xlabel("Time (s)")
    return figure


def precision_recall_figure(curves: Mapping[str, Sequence[Mapping[str, float]]]) -> Figure:
    """Plot a panel per model. `curves` maps "<model>-<learner>" to its precision_recall.json."""
    models = list(dict.fromkeys(cell.partition("-")[0] for cell in curves))
    figure, axes = panels(1, len(models), 3.2, sharex=True, sharey=True)
    for each, model in zip(axes.flat, models):
        cells = [cell for cell in curves if cell.partition("-")[0] == model and curves[cell]]
        for index, cell in enumerate(cells):
            style = line_style(index) | {"marker": None}
            points = [(point["recall"], point["precision"]) for point in curves[cell]]
            each.plot(*zip(*points), label=cell.partition("-")[2], **style)
        each.set(title=model.upper(), xlabel="Recall (%)", xlim=(90, 100.4), ylim=(90, 100.4))
    axes[0, 0].set_ylabel("Precision (%)")
    axes[0, 0].legend(loc="lower left", frameon=False)
    return figure


def sweep_figure(series: Mapping[str, Mapping[str, Sequence[float]]], label: str) -> Figure:
    """Plot frame F against the evenly spaced swept values, with a line per entry of `series`.

    A point is the median over the repeated runs, and a bar is their range.
    """
    figure, ((axes,),) = panels(1, 1, 3.4)
    values = list(dict.fromkeys(value for points in series.values() for value in points))
    for index, (name, points) in enumerate(series.items()):
        positions = [values.index(value) for value in points]
        draws, style = list(points.values()), line_style(index)
        axes.plot(positions, [np.median(each) for each in draws], label=name, **style)
        axes.vlines(positions, [*map(min, draws)], [*map(max, draws)], style["color"])
    axes.set_xticks(range(len(values)), values)
    axes.set(xlabel=label, ylabel="Frame F-measure (%)")
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(axis="y", color="#eee")
    if any(series):
        figure.legend(loc="outside right upper", frameon=False)
    return figure


def reliability_figure(outcomes: Mapping[str, Sequence[tuple[float, bool]]]) -> Figure:
    """Plot how often notes are correct against their confidence, from (confidence, is correct)."""
    figure, ((axes,),) = panels(1, 1, 4.2)
    axes.plot([0, 1], [0, 1], color=GREY, linewidth=1)
    for index, (name, pairs) in enumerate(outcomes.items()):
        values = np.array(pairs).reshape(-1, 2)
        bins = np.digitize(values[:, 0], _CONFIDENCE_EDGES)
        groups = [values[bins == each] for each in np.unique(bins)]
        points = [group.mean(axis=0) for group in groups if len(group) >= _MIN_NOTES]
        axes.plot(*zip(*points), label=name, **line_style(index))
    axes.set(xlabel="Confidence", ylabel="Fraction of notes that are correct")
    axes.legend(frameon=False)
    return figure
