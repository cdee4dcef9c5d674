"""The written end of each note of a staff.

A line's notes, and a sequencer's, end by rules. In played polyphony the pedal and the room hide the
ends, so a network weighs each tick at which a note may end, in the light of its voice.
"""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.ends import PossibleEnds
from pitchprior.notation.metre import QUARTER
from pitchprior.notation.networks import probabilities
from pitchprior.notation.timeline import Timeline
from pitchprior.notation.voices import Head, Played, Span

_LEGATO = 0.72  # the share of the time to the next chord, from which there is no rest before it
_SECOND_VOICE = 0.3  # by how much the odds must favour two lengths in one chord, in notes
_BATCH = 20_000  # ends whose features are held at once


def ruled_chords(
    notes: Sequence[Played], timeline: Timeline, is_line: bool, least_ticks: int
) -> Iterator[Span]:
    """`notes` are in order. `least_ticks` is the shortest value, or 0 if they are not quantised."""
    starts = sorted({note.start for note in notes})

    def end_of(start: int, release: float) -> int:
        overlap = min((release - start) / 4, QUARTER / 4)
        index = bisect(starts, start if is_line else max(start, release - overlap - 0.5))
        following = starts[index] if index < len(starts) else None
        end = _played_end(start, release, following, timeline)
        beat = timeline.beat_at(release - 0.5)
        near = starts[bisect(starts, beat.start) : bisect(starts, beat.stop - 1)]
        step = timeline.bar_at(beat.start).metre.division_ticks
        if not least_ticks or step < least_ticks or step % 3 or any(tick % 3 for tick in near):
            return end
        own = beat.start + step * math.ceil((release - 1 - beat.start) / step)
        is_legato = following is not None and release - start >= 0.85 * (following - start)
        return end if own <= start or is_legato else min(own, following or own)

    ringing = 0.0
    for start, chord in groupby(notes, lambda note: note.start):
        heads, _, releases = zip(*(note[1:] for note in chord))
        ends = np.array([end_of(start, max(releases) if is_line else each) for each in releases])
        # If the note before rings through most of this one, the room holds both: no tie.
        beat, options = timeline.beat_at(start), np.unique(ends)
        untied = timeline.bar_at(start).end if start == beat.start else beat.stop
        is_ringing = is_line and ringing > start + max(ends[0] - start, len(beat)) / 2
        limit, ringing = untied if is_ringing else ends.max(), min(releases)
        yield from _split(start, heads, np.minimum(options, limit), ends[:, None] == options)


def learnt_chords(
    notes: Sequence[Played], others: Sequence[Played], timeline: Timeline, least_ticks: int
) -> Iterator[Span]:
    """`notes` are in order. `others` are those of the other hand."""
    possible = PossibleEnds(notes, others, timeline, least_ticks)
    odds, places = np.zeros(possible.ticks.shape), np.argwhere(possible.is_open)
    for batch in np.array_split(places, 1 + len(places) // _BATCH):
        odds[*batch.T] = probabilities("ends", possible.features(*batch.T)) + 1e-12
    odds = np.where(possible.is_open, odds / odds.sum(axis=1, keepdims=True), -99)
    for start, chord in groupby(enumerate(notes), lambda each: each[1].start):
        rows, heads = zip(*((row, note.head) for row, note in chord))
        yield from _split(start, heads, possible.ticks[rows[0]], odds[list(rows)])


def _split(start: int, heads: tuple[Head, ...], ends: Array, chances: Array) -> Iterator[Span]:
    """As one chord or as two, so that most notes get their end. `chances` is [notes, ends]."""
    below = chances.cumsum(axis=0, dtype=float)
    above = below[-1] - below
    gains = below.max(axis=1) + above.max(axis=1)
    gains[:-1] -= _SECOND_VOICE
    cut = int(gains.argmax())
    for part, sums in ((slice(cut + 1), below), (slice(cut + 1, None), above)):
        if heads[part]:
            yield Span(start, int(ends[sums[cut].argmax()]), heads[part])


def _played_end(start: int, release: float, following: int | None, timeline: Timeline) -> int:
    """At the next chord or on a beat, so that a staccato is not written as a rest."""
    own = timeline.beat_at(start)
    meant = release + min(0.1 * (release - start), len(own) / 4)  # players let go a little early
    beat = timeline.beat_at(meant)
    end = max(beat.stop if meant - beat.start >= 0.4 * len(beat) else beat.start, own.stop)
    if following is None:
        return end
    is_joined = following <= end or release - start >= _LEGATO * (following - start)
    return following if is_joined else end
