"""From one key's onsets and sounding logits to its notes' ends.

A note stops once, and stays off.
"""

from bisect import bisect
from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array, runs
from pitchprior.spectral.onsets import Onset
from pitchprior.spectral.settings import OffsetSettings
from pitchprior.spectral.sounding import STRIDE

_CLEAR = 4.0  # summed log odds of a stretch that sounds beyond doubt
_NEAR_FRAMES = 7


@dataclass
class NoteSpan:
    """A note in frames, with what its `Onset` says of it."""

    start: float  # frames
    end: float
    on_time: float  # log odds
    velocity: float


def note_spans(
    onsets: Array, threshold: float, logits: Array, settings: OffsetSettings
) -> list[NoteSpan]:
    """One key's notes, each ending at the median of the posterior over its end.

    Args:
        onsets: that key's ONSET records in order, with the weak ones.
        threshold: the probability above which an onset starts a note.
        logits: of sounding and of stopping, [steps, 2], where a step is STRIDE frames.
        settings: the prior over durations.
    """
    if not settings.duration_prior:  # a note stops wherever it is first judged silent
        logits = logits[:, :1] * np.array([1, -20])
    sounding, stopping = logits.T.astype(np.float32, order="C")
    bias = settings.leaning  # toward longer notes
    sounding, stopping = sounding + bias, stopping - bias
    # The log posterior of an end sums `goes_on` over the steps before it, and `stops` at it.
    softplus = np.maximum(stopping, 0) + np.log(1 + np.exp(-np.abs(stopping)))
    goes_on, stops = settings.frame_weight * sounding - softplus, stopping - softplus
    struck = onsets[onsets["probability"] > threshold]
    limits = np.append(struck["frame"], len(logits) * STRIDE)
    steps = np.clip(np.ceil(limits / STRIDE), 0, len(logits)).astype(int).tolist()
    spans, unexplained = [], sounding > 0
    starting = map(Onset._make, struck.tolist())
    for onset, first, last, limit in zip(starting, steps, steps[1:], limits[1:].tolist()):
        scores = np.zeros(last - first + 1)  # the log posterior of each possible end
        goes_on[first:last].cumsum(out=scores[1:])
        scores[:-1] += stops[first:last]
        mass = np.exp(scores - scores.max()).cumsum()
        stop = first + int(mass.searchsorted(mass[-1] / 2))
        unexplained[max(first - 1, 0) : stop] = False
        end = min(max((stop - 0.5) * STRIDE, onset.frame + STRIDE), limit)
        spans.append(NoteSpan(onset.frame, end, onset.on_time, onset.velocity))
    # A key that clearly sounds with no note was struck at the likeliest weak onset near by.
    frames = onsets["frame"]
    for first, stop in (run for run in runs(unexplained) if sounding[slice(*run)].sum() > _CLEAR):
        start, index = (first - 0.5) * STRIDE, bisect(spans, first * STRIDE, key=lambda s: s.start)
        end = min([(stop - 0.5) * STRIDE, *(later.start for later in spans[index : index + 1])])
        near = onsets[(np.abs(frames - start) < _NEAR_FRAMES) & (frames < end - STRIDE)]
        if len(near) and not (index and spans[index - 1].end > start - _NEAR_FRAMES):
            onset = Onset._make(near[near["probability"].argmax()].tolist())
            spans.insert(index, NoteSpan(onset.frame, end, onset.on_time, onset.velocity))
    return spans
