"""From one key's onsets and sounding logits to its notes. A note stops once, and stays off."""

from bisect import bisect

import numpy as np

from pitchprior.core.arrays import Array, runs
from pitchprior.spectral.settings import OffsetSettings
from pitchprior.spectral.sounding import STRIDE

_CLEAR = 4.0  # summed log odds of a stretch that sounds beyond doubt
_NEAR_FRAMES = 7


def note_spans(
    onsets: Array, threshold: float, logits: Array, settings: OffsetSettings
) -> list[tuple[int, float]]:
    """For each of one key's notes in order, the index of its onset and the frame at which it ends.

    Args:
        onsets: that key's ONSET records in order, with the weak ones.
        threshold: the probability above which an onset starts a note.
        logits: of sounding and of stopping, [steps, 2], where a step is STRIDE frames.
        settings: the prior over durations.
    """
    if not settings.duration_prior:  # a note stops wherever it is first judged silent
        logits = logits[:, :1] * np.array([1, -20])
    sounding, stopping = logits.T.astype(np.float32, order="C")
    sounding, stopping = sounding + settings.leaning, stopping - settings.leaning
    struck = np.flatnonzero(onsets["probability"] > threshold)
    starts = np.append(onsets["frame"][struck], len(logits) * STRIDE)
    edges = np.clip(np.ceil(starts / STRIDE), 0, len(logits)).astype(int)
    stops = _median_stops(settings.frame_weight * sounding, stopping, edges)
    ends = np.minimum(np.maximum((stops - 0.5) * STRIDE, starts[:-1] + STRIDE), starts[1:])
    unexplained = sounding.clip(min=0)
    for first, stop in zip(edges.tolist(), stops.tolist()):
        unexplained[max(first - 1, 0) : stop] = 0
    spans = list(zip(struck.tolist(), ends.tolist()))
    return _with_rescued(spans, onsets, unexplained)


def _median_stops(sounding: Array, stopping: Array, edges: Array) -> Array:
    """The median of the posterior over each note's end, from its own step to the next of `edges`.

    The log posterior of an end sums the evidence for going on before it, and for stopping at it.
    """
    softplus = np.maximum(stopping, 0) + np.log(1 + np.exp(-np.abs(stopping)))
    before = np.append(0, np.cumsum(sounding - softplus, dtype=float))
    # A note that lasts until the next needs no stop.
    scores = np.insert(before[:-1] + stopping - softplus, edges[1:], before[edges[1:]])[edges[0] :]
    sizes = np.diff(edges) + 1
    firsts = sizes.cumsum() - sizes
    scores -= np.maximum.reduceat(scores, firsts).repeat(sizes)
    mass = np.append(0, np.exp(scores.clip(min=-50)).cumsum())
    medians = mass.searchsorted((mass[firsts] + mass[firsts + sizes]) / 2) - 1
    return edges[:-1] + medians - firsts


def _with_rescued(
    spans: list[tuple[int, float]], onsets: Array, unexplained: Array
) -> list[tuple[int, float]]:
    """A key that clearly sounds with no note was struck at the likeliest weak onset near by.

    `unexplained` holds the log odds of sounding at the steps that sound with no note, and else 0.
    """
    frames, stretches = onsets["frame"], runs(unexplained > 0)
    for first, stop in stretches[np.add.reduceat(unexplained, stretches[:, 0]) > _CLEAR]:
        start = (first - 0.5) * STRIDE
        place = bisect(spans, first * STRIDE, key=lambda span: frames[span[0]])
        end = min([(stop - 0.5) * STRIDE, *(frames[i] for i, _ in spans[place : place + 1])])
        near = np.flatnonzero((np.abs(frames - start) < _NEAR_FRAMES) & (frames < end - STRIDE))
        if len(near) and not (place and spans[place - 1][1] > start - _NEAR_FRAMES):
            spans.insert(place, (near[onsets["probability"][near].argmax()], end))
    return spans
