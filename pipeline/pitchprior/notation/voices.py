"""Voices: which note follows which, and how a staff's chords share its two written voices."""

from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.gestures import Ornament

TOGETHER_S = 0.045  # between the notes of a chord
_AHEAD = 24  # notes, among which the next of a voice is sought


class Head(NamedTuple):
    """A note head: its MIDI pitch, its spelling as in `keys`, and what is written with it."""

    pitch: int
    spelling: int
    ornament: Ornament = ""
    graces: tuple["Head", ...] = ()


class Played(NamedTuple):
    """A note with its written start, and the ticks at which it was really struck and released."""

    start: int
    head: Head
    struck: float
    release: float


class Span(NamedTuple):
    """Heads, from the lowest, that are written from `start` to `end` in ticks."""

    start: int
    end: int
    heads: tuple[Head, ...]


def voice_links(starts: Array, ends: Array, pitches: Array) -> tuple[Array, Array]:
    """For each note, the index of the one before it in its voice, and of the one after it.

    A voice moves by small steps, and from a note's end to the next one's start. A note with no
    neighbour is linked to itself. Times are in seconds, and `starts` rise.
    """
    own, links = np.arange(len(starts))[:, None], []
    for way in (-1, 1):
        others = (own + way * np.arange(1, _AHEAD + 1)).clip(0, len(starts) - 1)
        first, second = (others, own)[::-way]
        wait, gap = starts[second] - starts[first], starts[second] - ends[first]
        costs = np.abs(pitches[second] - pitches[first]) / 4 + wait + np.abs(gap.clip(-0.4, 1))
        costs[wait < TOGETHER_S] = np.inf
        best = np.take_along_axis(others, costs.argmin(axis=1)[:, None], axis=1)
        links.append(np.where(costs.min(axis=1) < np.inf, best[:, 0], own[:, 0]))
    return links[0], links[1]


def two_voices(chords: Iterable[Span]) -> tuple[list[Span], list[Span]]:
    """The upper and the lower voice, from `chords` in order of their start.

    Where a third enters, the voice that would end first gives way. A chord that overlaps no other
    is the upper voice's, unless it continues the lower one.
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
    """Each run of chords that overlap, in two voices. A lone chord leaves one of them empty."""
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
