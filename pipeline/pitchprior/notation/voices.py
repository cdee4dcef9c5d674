"""Link notes into voices, and divide a staff's chords between its two written voices."""

from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.gestures import Ornament

TOGETHER_S = 0.045  # onsets closer than this belong to one chord
_AHEAD = 24  # a voice's next note is sought among this many notes


class Head(NamedTuple):
    """A note head: its MIDI pitch, its spelling as in `keys.py`, its ornament and grace notes."""

    pitch: int
    spelling: int
    ornament: Ornament = ""
    graces: tuple["Head", ...] = ()


class Played(NamedTuple):
    """A note with its written start, and the ticks at which it was actually struck and released."""

    start: int
    head: Head
    struck: float
    release: float


class Span(NamedTuple):
    """A chord that is written from the tick `start` to `end`, with its heads from the lowest."""

    start: int
    end: int
    heads: tuple[Head, ...]


def voice_links(starts: Array, ends: Array, pitches: Array) -> tuple[Array, Array]:
    """Return the index of each note's predecessor in its voice, and of its successor.

    A voice prefers small intervals, and notes that start as the previous one ends. A note with no
    neighbour is linked to itself. Times are in seconds, and `starts` are sorted.
    """
    own, links = np.arange(len(starts))[:, None], []
    for direction in (-1, 1):
        others = (own + direction * np.arange(1, _AHEAD + 1)).clip(0, len(starts) - 1)
        first, second = (others, own)[::-direction]
        wait, gap = starts[second] - starts[first], starts[second] - ends[first]
        costs = np.abs(pitches[second] - pitches[first]) / 4 + wait + np.abs(gap.clip(-0.4, 1))
        costs[wait < TOGETHER_S] = np.inf
        best = np.take_along_axis(others, costs.argmin(axis=1)[:, None], axis=1)
        links.append(np.where(costs.min(axis=1) < np.inf, best[:, 0], own[:, 0]))
    return links[0], links[1]


def two_voices(chords: Iterable[Span]) -> tuple[list[Span], list[Span]]:
    """Divide `chords`, sorted by start, into an upper and a lower voice.

    Where a third voice enters, the chord that would end first is cut short. A chord that overlaps
    no other goes to the upper voice, unless it continues the lower one.
    """
    upper: list[Span] = []
    lower: list[Span] = []
    for group in _overlapping(chords):
        low, high = sorted(group, key=_height)
        if not low and lower and lower[-1].end == high[0].start:
            below, above = (abs(_height(high) - _height(each[-1:])) for each in (lower, upper))
            if below < above and upper[-1].end < high[0].start:
                low, high = high, low
        upper += high
        lower += low
    return upper, lower


def _overlapping(chords: Iterable[Span]) -> Iterable[tuple[list[Span], list[Span]]]:
    """Yield each run of overlapping chords as two voices. A lone chord leaves one empty."""
    pair: tuple[list[Span], list[Span]] = [], []
    for chord in chords:
        ends = [voice[-1].end if voice else chord.start for voice in pair]
        if pair[0] and max(ends) <= chord.start:
            yield pair
            pair, ends = ([], []), [chord.start] * 2
        ranks = [(v[-1].start == chord.start if v else False, end) for v, end in zip(pair, ends)]
        voice = pair[ranks.index(min(ranks))]
        if voice and voice[-1].end > chord.start:
            voice[-1] = voice[-1]._replace(end=chord.start)
        voice.append(chord)
    if pair[0]:
        yield pair


def _height(voice: list[Span]) -> float:
    return fmean(head.pitch for chord in voice for head in chord.heads) if voice else -1
