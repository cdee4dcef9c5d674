"""The map from the times of labels to those of a transcription of the same music.

Dynamic time warping pairs the notes. The simplest map that fits the pairs is then chosen: none, a
shift, a shift with a drift, or one that follows the local timing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note

MAX_SHIFT_S = 30.0
_STEP_S = 0.02  # between the delays that are tried
_NEAR_S = 0.1  # an onset this far from the path does not count for it
_SEGMENT_S, _MAX_SEGMENTS = 0.25, 2000  # the labels of a segment share a delay
_BEND_COST, _JUMP_COST = 4.0, 12.0  # in matched notes: per second of change, and at most
_NOTICED_S = 0.045  # a smaller shift may be just a difference in labelling convention
_ON_TIME_S = 0.05
_LATENESS_S = 0.01  # of a transcription: from 0 to 24 ms on the calibration recordings
_LOCAL_GAIN = 0.15  # the extra fraction of the labels that a local warp must bring on time
_LOCAL_PAIRS = 5  # whose median is the local delay


@dataclass(frozen=True, eq=False)
class TimeWarp:
    """A piecewise linear time map: a label at `times` sounds `delays` later, in seconds."""

    kind: Literal["none", "shift", "drift", "local"] = "none"
    times: Array = field(default_factory=lambda: np.zeros(1))
    delays: Array = field(default_factory=lambda: np.zeros(1))

    def __call__(self, times: Array) -> Array:
        """Return the times at which labels at `times` sound."""
        return times + np.interp(times, self.times, self.delays)


class WarpingPath(NamedTuple):
    """The best path of dynamic time warping."""

    score: float  # matched notes, minus the cost of changing the delay
    times: Array  # at which each label sounds


def onset_table(notes: Sequence[Note]) -> Array:
    """Return each note's onset in seconds and its MIDI pitch, [notes, 2]."""
    return np.array([(note.start, note.pitch) for note in notes], float).reshape(-1, 2)


def warping_path(labels: Array, heard: Array, tempo: float) -> WarpingPath:
    """Find the delay of each segment of labels, within MAX_SHIFT_S, by a Viterbi search.

    Args:
        labels: the labels' `onset_table`, in order of time.
        heard: the transcription's `onset_table`.
        tempo: the labels' times are multiplied by it first.
    """
    starts, reach = labels[:, 0] * tempo, round(MAX_SHIFT_S / _STEP_S)
    delays = _STEP_S * np.arange(-reach, reach + 1)
    segment_s = max(_SEGMENT_S, np.ptp(starts) / _MAX_SEGMENTS)
    _, segments = np.unique(starts // segment_s, return_inverse=True)
    scores = np.zeros((segments[-1] + 1, len(delays)), np.float32)
    columns = np.round((starts - starts[0]) / _STEP_S).astype(int)
    grid = starts[0] + _STEP_S * np.arange(-reach, columns[-1] + reach + 1)
    for pitch in np.intersect1d(labels[:, 1], heard[:, 1]):
        distances = np.abs(_to_nearest(grid, heard[heard[:, 1] == pitch, 0]))
        nearness = np.maximum(1 - distances / _NEAR_S, 0)
        for index in np.flatnonzero(labels[:, 1] == pitch):
            scores[segments[index]] += nearness[columns[index] : columns[index] + len(delays)]

    ramp = _BEND_COST * delays
    scores[0] -= 0.01 * np.abs(delays)  # of equal paths, the least shifted wins
    for before, now in pairwise(scores):
        from_below = np.maximum.accumulate(before + ramp) - ramp
        from_above = np.maximum.accumulate((before - ramp)[::-1])[::-1] + ramp
        now += np.maximum(np.maximum(from_below, from_above), before.max() - _JUMP_COST)
    path = [scores[-1].argmax()]
    for before in scores[-2::-1]:
        path.append((before - np.minimum(np.abs(ramp - ramp[path[-1]]), _JUMP_COST)).argmax())
    return WarpingPath(float(scores[-1].max()), starts + delays[path[::-1]][segments])


def simplest_warp(labels: Array, heard: Array, path: WarpingPath) -> TimeWarp:
    """Return the simplest time map that fits the notes paired by `path`, from `warping_path`."""
    errors = onset_errors(path.times, labels[:, 1], heard)
    paired = np.abs(errors) < _NEAR_S
    if not paired.any():
        return TimeWarp()
    times, delays = labels[paired, 0], (path.times + errors - labels[:, 0])[paired]

    def on_time(warp: TimeWarp) -> int:
        return np.count_nonzero(np.abs(warp(times) - times - delays) < _ON_TIME_S)

    straight = _straight_warp(times, delays)
    moments, chords = np.unique(times, return_inverse=True)
    smooth = median_filter(delays, _LOCAL_PAIRS, mode="nearest")
    local = TimeWarp("local", moments, np.bincount(chords, smooth) / np.bincount(chords))
    is_local = on_time(local) > on_time(straight) + _LOCAL_GAIN * len(labels) + 2
    return replace(local, delays=local.delays - _LATENESS_S) if is_local else straight


def onset_errors(times: Array, pitches: Array, heard: Array) -> Array:
    """Return the signed seconds from each time to the nearest heard onset of its pitch, or inf."""
    errors = np.full(len(times), np.inf)
    for pitch in np.intersect1d(pitches, heard[:, 1]):
        own = pitches == pitch
        errors[own] = _to_nearest(times[own], heard[heard[:, 1] == pitch, 0])
    return errors


def _to_nearest(times: Array, onsets: Array) -> Array:
    return onsets[np.searchsorted((onsets[1:] + onsets[:-1]) / 2, times)] - times


def _straight_warp(times: Array, delays: Array) -> TimeWarp:
    """Fit a Theil-Sen line to the delays, and drop a slope or a shift too small to matter."""
    half = len(times) // 2
    spans, rises = (values[len(times) - half :] - values[:half] for values in (times, delays))
    slope = np.median(rises[spans > 0] / spans[spans > 0]) if spans.any() else 0.0
    shift = np.median(delays - slope * times)
    # A robust standard error of the change from the first pair to the last.
    uncertainty = 7 * np.median(np.abs(delays - shift - slope * times)) / np.sqrt(len(times))
    is_shifted = abs(np.median(delays)) > _NOTICED_S
    min_drift = 2 * uncertainty + (_STEP_S if is_shifted else _NOTICED_S)
    if len(times) > 2 * _LOCAL_PAIRS and abs(slope) * np.ptp(times) > min_drift:
        # A clock that runs fast still starts at 0, so a small shift is the transcription's error.
        shift = shift - _LATENESS_S if abs(shift) > _NOTICED_S else 0.0
        ends = np.array([0, 2 * times[-1] + MAX_SHIFT_S])
        return TimeWarp("drift", ends, shift + slope * ends)
    delay = np.median(delays, keepdims=True) - _LATENESS_S
    return TimeWarp("shift", delays=delay) if is_shifted else TimeWarp()
