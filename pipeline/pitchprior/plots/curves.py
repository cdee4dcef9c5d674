"""Posteriors, precision-recall curves and sweeps."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from pitchprior.core.notes import pitch_name
from pitchprior.plots.style import COLOURS, GREY, line_style, panels
from pitchprior.waveform.posterior import Posterior

_ENVELOPE_POINTS = 1000
_CONFIDENCE_EDGES, _LEAST_NOTES = (0.25, 0.45, 0.6, 0.7, 0.8, 0.9, 0.97), 20


def posterior_figure(posterior: Posterior, pitches: Sequence[int], rate: int) -> Figure:
    figure, axes = panels(len(pitches), 2, 0.8 + 1.3 * len(pitches), sharex=True, sharey="col")
    length = posterior.sources.shape[1]
    times = np.linspace(0, length / rate, posterior.activation.shape[1])
    starts = np.arange(0, length, max(1, length // _ENVELOPE_POINTS))
    for row, (left, right) in enumerate(axes):
        band = posterior.lower[row], posterior.upper[row]
        left.fill_between(times, *band, color=COLOURS[4], alpha=0.6, linewidth=0)
        left.plot(times, posterior.activation[row], color="black", linewidth=0.5)
        left.set(ylabel=pitch_name(pitches[row]), yscale="log", yticks=[1e-4, 1e-2, 1])
        left.set_yticklabels(["0.0001", "0.01", "1"])
        left.set_ylim(1e-5, 1)
        left.minorticks_off()
        source = posterior.sources[row]
        envelope = (extreme.reduceat(source, starts) for extreme in (np.minimum, np.maximum))
        right.fill_between(starts / rate, *envelope, color=COLOURS[0], linewidth=0.3)
    axes[0, 0].set_title("Activation φ, with its 95 % band")
    axes[0, 1].set_title("Source φ w")
    for each in axes[-1]:
        each.set_xlabel("Time (s)")
    return figure


def precision_recall_figure(curves: Mapping[str, Sequence[tuple[float, float]]]) -> Figure:
    """`curves` maps "<model>-<learner>" to (recall, precision) points. Each model gets a panel."""
    models = list(dict.fromkeys(cell.partition("-")[0] for cell in curves))
    figure, axes = panels(1, len(models), 3.2, sharex=True, sharey=True)
    for each, model in zip(axes.flat, models):
        cells = [cell for cell in curves if cell.partition("-")[0] == model and curves[cell]]
        for index, cell in enumerate(cells):
            style = line_style(index) | {"marker": None}
            each.plot(*zip(*curves[cell]), label=cell.partition("-")[2], **style)
        each.set(title=model.upper(), xlabel="Recall (%)", xlim=(90, 100.4), ylim=(90, 100.4))
    axes[0, 0].set_ylabel("Precision (%)")
    axes[0, 0].legend(loc="lower left", frameon=False)
    return figure


def sweep_figure(series: Mapping[str, Mapping[str, float]], label: str) -> Figure:
    """F against the swept values, evenly spaced, with a line per entry of `series`."""
    figure, axes = panels(1, 1, 3.4)
    values = list(dict.fromkeys(value for points in series.values() for value in points))
    for index, (name, points) in enumerate(series.items()):
        positions = [values.index(value) for value in points]
        axes[0, 0].plot(positions, list(points.values()), label=name, **line_style(index))
    axes[0, 0].set_xticks(range(len(values)), values)
    axes[0, 0].set(xlabel=label, ylabel="Frame F-measure (%)")
    axes[0, 0].ticklabel_format(axis="y", useOffset=False)
    axes[0, 0].grid(axis="y", color="#eee")
    if any(series):
        figure.legend(loc="outside right upper", frameon=False)
    return figure


def reliability_figure(outcomes: Mapping[str, Sequence[tuple[float, bool]]]) -> Figure:
    """How often notes are right against their confidence. `outcomes` holds both for each note."""
    figure, axes = panels(1, 1, 4.2)
    axes[0, 0].plot([0, 1], [0, 1], color=GREY, linewidth=1)
    for index, (name, pairs) in enumerate(outcomes.items()):
        values = np.array(pairs).reshape(-1, 2)
        bins = np.digitize(values[:, 0], _CONFIDENCE_EDGES)
        groups = [values[bins == each] for each in np.unique(bins)]
        points = [group.mean(axis=0) for group in groups if len(group) >= _LEAST_NOTES]
        axes[0, 0].plot(*zip(*points), label=name, **line_style(index))
    axes[0, 0].set(xlabel="Confidence", ylabel="Part of the notes that are right")
    axes[0, 0].legend(frameon=False)
    return figure
