"""Move a note's onset and offset to its own source's sharp attack and release.

Voices need not move together: one may start or stop a few frames from another's change point.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pitchprior.core.arrays import Array, runs
from pitchprior.waveform.changes import ATTACK, SIDE

_SHARP_FRAMES, _SHARP_DB = 2, 20  # an edge is sharp if it spans this much within so few frames
_NEAR_DB = 6  # a frame within this many dB of a note's peak counts as loud
_GAP_FACTOR = 1.4  # a gap's minimum depth as a multiple of `restrike_db`, so that vibrato is no gap
_TOLERANCE = 3  # frames; a change point this close to an edge is not moved


def note_boundaries(
    level: Array, first: int, stop: int, shortest: int, restrike_db: float
) -> list[int]:
    """Refine a note that spans roughly `first` to `stop` in one source's `level`, in dB.

    Returns the frames of the onset, of any repeated attacks, and of the offset.
    """
    start = first + _sharp_edge(level, first, level[first : min(first + ATTACK + SIDE, stop)].max())
    backwards, last = level[::-1], len(level) - stop
    end = stop - min(_sharp_edge(backwards, last, level[max(stop - SIDE, first) : stop].max()), 0)
    cuts = [start]
    for frame in start + _repeated_attacks(level[start:end], shortest, restrike_db):
        if frame - cuts[-1] >= shortest:
            cuts.append(int(frame))
    return [*cuts, end]


def _sharp_edge(level: Array, frame: int, peak: float) -> int:
    """Return the signed distance from `frame` to a sharp rise to `peak`, or 0 if there is none."""
    loud = frame + int(np.argmax(level[frame : frame + ATTACK + SIDE] > peak - _NEAR_DB))
    while loud > max(frame - SIDE - _TOLERANCE, 0) and level[loud - 1] > peak - _NEAR_DB:
        loud -= 1
    before = level[max(loud - _SHARP_FRAMES, 0) : loud][::-1] < peak - _SHARP_DB
    offset = loud - int(before.argmax()) - frame if before.any() else 0
    return offset if abs(offset) > _TOLERANCE else 0


def _repeated_attacks(level: Array, shortest: int, restrike_db: float) -> Array:
    """Return the frames where the level jumps out of a gap, faster than beating, and stays up."""
    if len(level) <= 2 * shortest + _SHARP_FRAMES:
        return np.zeros(0, int)
    held = sliding_window_view(level[_SHARP_FRAMES:], shortest).min(axis=1)
    past = np.maximum.accumulate(level)[: len(held)]
    gap = np.minimum(held, past) - level[: len(held)]
    return runs(gap > _GAP_FACTOR * restrike_db)[:, 1]
