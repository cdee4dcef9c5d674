"""Every way to step from one chord on a beat to the next such chord, and the best path of steps.

A step spans one beat, or several equal ones if those between have no chord. A hold, which is a
fermata or a breath, is a step that lasts longer than its beats.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from pitchprior.core.arrays import Array

SHORTEST_BEAT_S, LONGEST_BEAT_S = 0.15, 2.6
MOST_BEATS, _MOST_CHORDS = 4, 10  # in a step of several beats
_PAUSE_S, _PAUSE_CHORDS = 1.2, 4  # a step over a pause may have any count of beats
_PAUSE_PERIODS_S = np.geomspace(0.17, 2.3, 200)
_LEAST_HOLD, _LEAST_STRETCH = 0.9, 0.2  # beats: the gap of a hold, and what it adds
_HOLD_CHORDS, _MOST_HELD_BEATS = 2, 8  # the first counts those to either side of the gap
_ON_BEAT_S = 0.035
_DIVISIONS = ((2, 4, 8), (3, 6))  # of a duple beat, and of a triple one
_TIMING_S, _TIMING_SHARE = 0.018, 0.02  # a note's deviation, and its growth with the beat
_OFF_GRID = 0.15  # the share of notes that fit no division
_TRIPLE_MARGIN = 0.05  # nats a beat, by which compound time must fit better
_PHASES, _PERIODS = 192, 24  # bins of the table of fits
STEP_CUES = ("beats", "silent_beats", "opens", "division_fit", "division_accent", "late_in_beat")


@dataclass(frozen=True, eq=False)
class Lattice:
    """The steps in order of their first chord. Arrays are [steps], unless they say otherwise.

    Attributes:
        times: of the chords, in seconds.
        first: the index of the chord on which a step starts.
        last: that of the chord on which it ends.
        beats: how many it spans.
        periods: the length of each of those, in seconds.
        cues: those of STEP_CUES, for a duple and for a triple beat, [steps, 2, cues].
    """

    times: Array
    first: Array
    last: Array
    beats: Array
    periods: Array
    cues: Array

    def beat_times(self, path: Array) -> Array:
        """In seconds, of a path of steps."""
        counts = np.r_[0, np.cumsum(self.beats[path])]
        anchors = self.times[np.r_[self.first[path[0]], self.last[path]]]
        steps = np.repeat(np.arange(len(path)), self.beats[path])
        within = (np.arange(counts[-1]) - counts[steps]) * self.periods[path][steps]
        return np.r_[anchors[steps] + within, anchors[-1]]

    @property
    def stretches(self) -> Array:
        """How many times as long as its beats each step lasts. It is 1, but for a hold."""
        return (self.times[self.last] - self.times[self.first]) / (self.beats * self.periods)


def lattice_of(times: Array, accents: Array) -> Lattice:
    """Of chords at these `times`, whose `accents` say how much each sounds like a beat."""
    parts = []
    for first, lag, beats in _steps(times):
        periods = (times[first + lag] - times[first]) / beats
        inner = first[:, None] + np.arange(1, lag)
        phases = (times[inner] - times[first, None]) / periods[:, None]
        is_skipped = np.abs(phases - np.round(phases)) * periods[:, None] < _ON_BEAT_S
        kept = ~is_skipped.any(axis=1)
        first, beats, periods, inner = first[kept], beats[kept], periods[kept], inner[kept]
        cues = np.empty((len(first), 2, len(STEP_CUES)), np.float32)
        counted = np.minimum(beats, MOST_BEATS)  # lest a pause be crossed in too few
        for column, cue in enumerate((counted, counted - 1, first == 0)):
            cues[:, :, column] = cue[:, None]
        cues[:, :, 3:] = _division_cues(phases[kept], periods, accents[inner])
        parts.append((first, first + lag, beats, periods, cues))
    return _in_order(times, parts)


def with_holds(lattice: Lattice, usual: Array) -> Lattice:
    """With a hold over each long gap, of any fewer beats. `usual` is the period at each chord.

    A hold has the cues of the beats that it lasts, so that it does not gain by having fewer.
    """
    times, parts = lattice.times, [tuple(vars(lattice).values())[1:]]
    gaps = np.flatnonzero(np.diff(times) > _LEAST_HOLD * usual[:-1])
    for before, after in product(range(_HOLD_CHORDS), repeat=2):
        own = gaps[(gaps >= before) & (gaps + 1 + after < len(times))]
        first, last = own - before, own + 1 + after
        around = times[own] - times[first] + times[last] - times[own + 1]
        lasting = (times[last] - times[first]) / usual[first]
        counts = np.arange(1, _MOST_HELD_BEATS + 1)
        is_possible = (counts < lasting[:, None] - _LEAST_STRETCH) & (around < 0.8 * usual[first])[
            :, None
        ]
        steps, columns = np.nonzero(is_possible)
        cues = np.zeros((len(steps), 2, len(STEP_CUES)), np.float32)
        counted = np.minimum(np.round(lasting[steps]), MOST_BEATS)
        for column, cue in enumerate((counted, counted - 1, first[steps] == 0)):
            cues[:, :, column] = cue[:, None]
        parts.append((first[steps], last[steps], counts[columns], usual[first[steps]], cues))
    return _in_order(times, parts)


def _in_order(times: Array, parts: Sequence[tuple[Array, ...]]) -> Lattice:
    columns = [np.concatenate(column) for column in zip(*parts)]
    order = np.argsort(columns[0], kind="stable")
    return Lattice(times, *(column[order] for column in columns))


def divides_in_three(times: Array, accents: Array, beat_times: Array) -> bool:
    """Whether the chords at `times` part these beats into thirds, as in compound time."""
    phases = np.interp(times, beat_times, np.arange(len(beat_times)))
    period = np.median(np.diff(beat_times), keepdims=True)
    duple, triple = _division_cues(phases[None], period, accents[None])[0]
    return bool(triple[0] > max(duple[0], 0) + _TRIPLE_MARGIN * len(beat_times))


def _steps(times: Array) -> Iterator[tuple[Array, int, Array]]:
    """First chords, the count of chords to the last one, and beats."""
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
    """For a duple and a triple beat, [steps, 2, 3].

    They are the log likelihood of the `phases` under the best division, against chance; the accent
    that falls on the halves, or the thirds; and how many more chords lead to a beat than trail one.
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
    """By period and phase: the log density under each division, and then the other two cues."""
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
