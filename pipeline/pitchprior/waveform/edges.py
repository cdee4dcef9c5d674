"""A source's own sharp attacks and releases, which overrule the changes of the mix around them.

Voices need not move together: one may start or stop a few frames from another's change.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pitchprior.core.arrays import Array, runs
from pitchprior.waveform.changes import ATTACK, SIDE

_SHARP_FRAMES, _SHARP_DB = 2, 20  # an edge is sharp if it spans this much within so few frames
_NEAR_DB = 6  # of a note's level
_DEEPER = 1.4  # a gap must be deeper than a rise is high, or vibrato would pass for it
_AGREED = 3  # frames; a change this near to an edge is that edge


def of_notes(level: Array, first: int, stop: int, shortest: int, restrike_db: float) -> list[int]:
    """The start, each further stroke and the end of what sounds from about `first` to `stop`."""
    start = first + _sharp_edge(level, first, level[first : min(first + ATTACK + SIDE, stop)].max())
    backwards, last = level[::-1], len(level) - stop
    end = stop - min(_sharp_edge(backwards, last, level[max(stop - SIDE, first) : stop].max()), 0)
    cuts = [start]
    for frame in start + _strokes(level[start:end], shortest, restrike_db):
        if frame - cuts[-1] >= shortest:
            cuts.append(int(frame))
    return [*cuts, end]


def _sharp_edge(level: Array, frame: int, peak: float) -> int:
    """How many frames after `frame` the level leaps to `peak`, or 0 if it does not."""
    loud = frame + int(np.argmax(level[frame : frame + ATTACK + SIDE] > peak - _NEAR_DB))
    while loud > max(frame - SIDE - _AGREED, 0) and level[loud - 1] > peak - _NEAR_DB:
        loud -= 1
    before = level[max(loud - _SHARP_FRAMES, 0) : loud][::-1] < peak - _SHARP_DB
    offset = loud - int(before.argmax()) - frame if before.any() else 0
    return offset if abs(offset) > _AGREED else 0


def _strokes(level: Array, shortest: int, restrike_db: float) -> Array:
    """Frames where the level leaps out of a gap, and stays up. A beat returns more slowly."""
    if len(level) <= 2 * shortest + _SHARP_FRAMES:
        return np.zeros(0, int)
    held = sliding_window_view(level[_SHARP_FRAMES:], shortest).min(axis=1)
    past = np.maximum.accumulate(level)[: len(held)]
    gap = np.minimum(held, past) - level[: len(held)]
    return runs(gap > _DEEPER * restrike_db)[:, 1]
