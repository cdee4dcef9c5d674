"""How long one key's notes last, under a prior over time: a note sounds until it stops, once."""

from bisect import bisect
from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array, runs
from pitchprior.spectral.settings import Ends
from pitchprior.spectral.sounding import STRIDE

_CLEAR = 4.0  # summed log odds of a stretch that sounds beyond doubt
_NEAR_FRAMES = 7


@dataclass
class Span:
    start: float  # frames
    end: float
    on_time: float  # log odds
    amplitude: float


def note_spans(onsets: Array, threshold: float, odds: Array, settings: Ends) -> list[Span]:
    """`onsets` are one key's, weak ones too. `odds` [steps, 2] are the sounding network's."""
    if not settings.duration_prior:  # a note stops wherever it is first judged silent
        odds = odds[:, :1] * np.array([1, -20])
    sounding, stopping = odds.T.astype(np.float32, order="C")
    sounding, stopping = sounding + settings.leaning, stopping - settings.leaning
    either = np.maximum(stopping, 0) + np.log(1 + np.exp(-np.abs(stopping)))  # log(1 + odds)
    goes_on, stops = settings.frame_weight * sounding - either, stopping - either
    struck = onsets[onsets["probability"] > threshold]
    limits = np.append(struck["frame"], len(odds) * STRIDE)
    steps = np.clip(np.ceil(limits / STRIDE), 0, len(odds)).astype(int).tolist()
    spans, unexplained = [], sounding > 0
    for onset, first, last, limit in zip(struck.tolist(), steps, steps[1:], limits[1:].tolist()):
        _, start, _, on_time, amplitude = onset
        scores = np.zeros(last - first + 1)  # the log posterior of each possible end
        goes_on[first:last].cumsum(out=scores[1:])
        scores[:-1] += stops[first:last]
        mass = np.exp(scores - scores.max()).cumsum()
        stop = first + int(mass.searchsorted(mass[-1] / 2))
        unexplained[max(first - 1, 0) : stop] = False
        end = min(max((stop - 0.5) * STRIDE, start + STRIDE), limit)
        spans.append(Span(start, end, on_time, amplitude))
    for first, stop in runs(unexplained):
        if sounding[first:stop].sum() > _CLEAR:
            _explain(spans, onsets, (first - 0.5) * STRIDE, (stop - 0.5) * STRIDE)
    return spans


def _explain(spans: list[Span], onsets: Array, start: float, end: float) -> None:
    """A clear stretch lengthens the note before it, or else starts at a weak onset near it."""
    index = bisect(spans, start, key=lambda span: span.start)
    end = min(end, spans[index].start) if index < len(spans) else end
    if index and start - spans[index - 1].end < _NEAR_FRAMES + 1:
        spans[index - 1].end = max(spans[index - 1].end, end)
        return
    frames = onsets["frame"]
    near = onsets[(np.abs(frames - start) < _NEAR_FRAMES) & (frames < end - STRIDE)]
    if len(near):
        _, frame, _, on_time, amplitude = near[near["probability"].argmax()].tolist()
        spans.insert(index, Span(frame, end, on_time, amplitude))
