"""The lattice of all possible steps from one chord on a beat to the next chord on a beat.

A step spans one beat, or several equal beats if those in between have no chord. A hold, such as a
fermata or a breath, is a step that lasts longer than its beats.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from pitchprior.core.arrays import Array

SHORTEST_BEAT_S, LONGEST_BEAT_S = 0.15, 2.6
MOST_BEATS, _MOST_CHORDS = 4, 10  # the limits for a step of several beats
_PAUSE_S, _PAUSE_CHORDS = 1.2, 4  # a step over a pause may have any number of beats
_PAUSE_PERIODS_S = np.geomspace(0.17, 2.3, 200)
_LEAST_HOLD, _LEAST_STRETCH = 0.9, 0.2  # in beats: a hold's gap, and the time that it adds
_HOLD_CHORDS, _MOST_HELD_BEATS = 2, 8  # a hold starts and ends within two chords of its gap
_ON_BEAT_S = 0.035
_DIVISIONS = ((2, 4, 8), (3, 6))  # the subdivisions of a duple beat, and of a triple beat
_TIMING_S, _TIMING_SHARE = 0.018, 0.02  # an onset's deviation: in seconds, and in beats
_OFF_GRID = 0.15  # the share of notes that fit no division
_TRIPLE_MARGIN = 0.05  # compound time must fit better by this many nats per beat
_PHASES, _PERIODS = 192, 24  # the bins of `_fit_table`
STEP_CUES = ("beats", "silent_beats", "opens", "division_fit", "division_accent", "late_in_beat")


@dataclass(frozen=True, eq=False)
class Lattice:
    """The steps, sorted by their first chord. Arrays are [steps] unless stated otherwise.

    Attributes:
        times: the chords' onsets in seconds, [chords].
        first: the index of the chord on which each step starts.
        last: the index of the chord on which each step ends.
        beats: the number of beats in each step.
        periods: the length of one of those beats, in seconds.
        cues: the STEP_CUES for duple and for triple subdivision, [steps, 2, cues].
    """

    times: Array
    first: Array
    last: Array
    beats: Array
    periods: Array
    cues: Array

    def beat_times(self, path: Array) -> Array:
        """Return the beat times in seconds along `path`, an array of step indices."""
        counts = np.r_[0, np.cumsum(self.beats[path])]
        anchors = self.times[np.r_[self.first[path[0]], self.last[path]]]
        steps = np.repeat(np.arange(len(path)), self.beats[path])
        within = (np.arange(counts[-1]) - counts[steps]) * self.periods[path][steps]
        return np.r_[anchors[steps] + within, anchors[-1]]

    @property
    def stretches(self) -> Array:
        """Each step's duration divided by that of its beats. Only a hold exceeds 1."""
        return (self.times[self.last] - self.times[self.first]) / (self.beats * self.periods)


def lattice_of(times: Array, accents: Array) -> Lattice:
    """Build the lattice of chords at `times`. `accents` measure how beat-like each chord is."""
    parts = []
    for first, lag, beats in _steps(times):
        periods = (times[first + lag] - times[first]) / beats
        inner = first[:, None] + np.arange(1, lag)
        phases = (times[inner] - times[first, None]) / periods[:, None]
        is_skipped = np.abs(phases - np.round(phases)) * periods[:, None] < _ON_BEAT_S
        kept = ~is_skipped.any(axis=1)
        first, beats, periods, inner = first[kept], beats[kept], periods[kept], inner[kept]
        cues = _count_cues(first, beats)
        cues[:, :, 3:] = _division_cues(phases[kept], periods, accents[inner])
        parts.append((first, first + lag, beats, periods, cues))
    return _in_order(times, parts)


def with_holds(lattice: Lattice, usual: Array) -> Lattice:
    """Add holds over each long gap, one for each number of beats that is shorter than the gap.

    `usual` is the local beat period at each chord, in seconds. A hold gets the cues of the number
    of beats that it really lasts, so that it gains nothing by counting fewer.
    """
    times = lattice.times
    parts = [(lattice.first, lattice.last, lattice.beats, lattice.periods, lattice.cues)]
    gaps = np.flatnonzero(np.diff(times) > _LEAST_HOLD * usual[:-1])
    for before, after in product(range(_HOLD_CHORDS), repeat=2):
        own = gaps[(gaps >= before) & (gaps + 1 + after < len(times))]
        first, last = own - before, own + 1 + after
        around = times[own] - times[first] + times[last] - times[own + 1]
        lasting = (times[last] - times[first]) / usual[first]
        counts = np.arange(1, _MOST_HELD_BEATS + 1)
        is_stretched = counts < lasting[:, None] - _LEAST_STRETCH
        steps, columns = np.nonzero(is_stretched & (around < 0.8 * usual[first])[:, None])
        cues = _count_cues(first[steps], np.round(lasting[steps]))
        parts.append((first[steps], last[steps], counts[columns], usual[first[steps]], cues))
    return _in_order(times, parts)


def _count_cues(first: Array, beats: Array) -> Array:
    """Return STEP_CUES [steps, 2, cues] with the first three filled in, and zeros for the rest."""
    counted = np.minimum(beats, MOST_BEATS)  # capped, or a path would cross a pause in too few
    cues = np.zeros((len(first), 2, len(STEP_CUES)), np.float32)
    cues[:, :, :3] = np.column_stack([counted, counted - 1, first == 0])[:, None]
    return cues


def _in_order(times: Array, parts: Sequence[tuple[Array, ...]]) -> Lattice:
    columns = [np.concatenate(column) for column in zip(*parts)]
    order = np.argsort(columns[0], kind="stable")
    return Lattice(times, *(column[order] for column in columns))


def divides_in_three(times: Array, accents: Array, beat_times: Array) -> bool:
    """Return whether the chords at `times` divide the beats into thirds, as in compound time."""
    phases = np.interp(times, beat_times, np.arange(len(beat_times)))
    period = np.median(np.diff(beat_times), keepdims=True)
    duple, triple = _division_cues(phases[None], period, accents[None])[0]
    return bool(triple[0] > max(duple[0], 0) + _TRIPLE_MARGIN * len(beat_times))


def _steps(times: Array) -> Iterator[tuple[Array, int, Array]]:
    """Yield batches of steps as (first chords, distance to the last chord, numbers of beats)."""
    pauses = np.flatnonzero(np.diff(times) > _PAUSE_S)
    for lag in range(1, _PAUSE_CHORDS + 1):
        firsts = np.unique(pauses[:, None] - np.arange(lag))
        for first in firsts[(firsts >= 0) & (firsts + lag < len(times))]:
            counts = np.unique(np.round((times[first + lag] - times[first]) / _PAUSE_PERIODS_S))
            counts = counts[counts > MOST_BEATS].astype(int)
            yield np.full(len(counts), first), lag, counts
    for lag in range(1, len(times)):
        counts = np.arange(1, 1 + (MOST_BEATS if lag <= _MOST_CHORDS else 1))
        periods = (times[lag:] - times[:-lag])[:, None] / counts
        first, column = np.nonzero((periods >= SHORTEST_BEAT_S) & (periods <= LONGEST_BEAT_S))
        yield first, lag, counts[column]
        if lag >= _MOST_CHORDS and periods.min() > LONGEST_BEAT_S:
            return


def _division_cues(phases: Array, periods: Array, accents: Array) -> Array:
    """Return the last three STEP_CUES for duple and triple subdivision, [steps, 2, 3].

    They are the log likelihood ratio of `phases` under the best subdivision against chance, the
    accent on the halves or thirds, and how many more chords lead into a beat than trail after one.
    """
    rows = np.interp(np.log(periods), np.log([SHORTEST_BEAT_S, LONGEST_BEAT_S]), (0, _PERIODS - 1))
    cells = np.round(rows).astype(int)[:, None] * _PHASES + (phases * _PHASES).astype(int) % _PHASES
    values = _fit_table().take(cells, axis=0)  # [steps, chords, 9]
    totals = np.einsum("sck->sk", values)
    fits = np.stack([totals[:, :3].max(axis=1), totals[:, 3:5].max(axis=1)], axis=1)
    stresses = np.einsum("sc,sck->sk", accents, values[:, :, 5:7])
    return np.stack([fits, stresses, totals[:, 7:]], axis=2)


@cache
def _fit_table() -> Array:
    """Tabulate each subdivision's log density and the other two cues, by period and phase."""
    periods = np.geomspace(SHORTEST_BEAT_S, LONGEST_BEAT_S, _PERIODS)[:, None, None]
    widths = np.hypot(_TIMING_S / periods, _TIMING_SHARE)
    phases = (np.arange(_PHASES)[:, None] + 0.5) / _PHASES

    def nearness(points: Array) -> Array:
        return np.exp(-0.5 * ((phases - points) / widths) ** 2).sum(axis=2)

    columns = []
    for count in (*_DIVISIONS[0], *_DIVISIONS[1]):
        density = nearness(np.arange(count + 1) / count) / (count * widths[..., 0] * 2.5066)
        columns.append(np.log(_OFF_GRID + (1 - _OFF_GRID) * density))
    columns += [nearness(np.arange(1, count) / count) for count in (2, 3)]
    columns += [nearness(np.array([1 - x])) - nearness(np.array([x])) for x in (1 / 4, 1 / 3)]
    return np.stack(columns, axis=2).reshape(-1, len(columns)).astype(np.float32)
