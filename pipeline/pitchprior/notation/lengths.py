"""Choose the written length of each note on a staff.

Rules decide for a monophonic line and for quantised notes. In performed polyphony the pedal and
reverberation hide the offsets, so a network scores each candidate end.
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

_LEGATO = 0.72  # a note that lasts this share of the time to the next chord gets no rest
_SECOND_VOICE = 0.3  # splitting a chord must gain this many expected correct notes
_BATCH = 20_000  # candidate ends per batch, which limits the memory for features


def ruled_chords(
    notes: Sequence[Played], timeline: Timeline, is_line: bool, least_ticks: int
) -> Iterator[Span]:
    """Yield the chords of the sorted `notes`, with ends chosen by rule.

    `least_ticks` is the shortest note value, or 0 if the notes are not quantised.
    """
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
        # If the previous note rings through most of this one, that is reverberation: write no tie.
        beat, options = timeline.beat_at(start), np.unique(ends)
        untied = timeline.bar_at(start).end if start == beat.start else beat.stop
        is_ringing = is_line and ringing > start + max(ends[0] - start, len(beat)) / 2
        limit, ringing = untied if is_ringing else ends.max(), min(releases)
        yield from _split(start, heads, np.minimum(options, limit), ends[:, None] == options)


def learnt_chords(
    notes: Sequence[Played], others: Sequence[Played], timeline: Timeline, least_ticks: int
) -> Iterator[Span]:
    """Yield the chords of one hand's sorted `notes`, with ends chosen by the network."""
    possible = PossibleEnds(notes, others, timeline, least_ticks)
    chances, places = np.zeros(possible.ticks.shape), np.argwhere(possible.is_open)
    for batch in np.array_split(places, 1 + len(places) // _BATCH):
        chances[*batch.T] = probabilities("ends", possible.features(*batch.T)) + 1e-12
    chances = np.where(possible.is_open, chances / chances.sum(axis=1, keepdims=True), -99)
    for start, chord in groupby(enumerate(notes), lambda each: each[1].start):
        rows, heads = zip(*((row, note.head) for row, note in chord))
        yield from _split(start, heads, possible.ticks[rows[0]], chances[list(rows)])


def _split(start: int, heads: tuple[Head, ...], ends: Array, chances: Array) -> Iterator[Span]:
    """Yield `heads` as one chord, or as two if more notes then get their right length.

    `chances` is the probability that each note has each of the `ends`, [notes, ends].
    """
    below = chances.cumsum(axis=0, dtype=float)
    above = below[-1] - below
    gains = below.max(axis=1) + above.max(axis=1)
    gains[:-1] -= _SECOND_VOICE
    cut = int(gains.argmax())
    for part, sums in ((slice(cut + 1), below), (slice(cut + 1, None), above)):
        if heads[part]:
            yield Span(start, int(ends[sums[cut].argmax()]), heads[part])


def _played_end(start: int, release: float, following: int | None, timeline: Timeline) -> int:
    """End a note at the next chord or on a beat, so that staccato is not written with rests."""
    own = timeline.beat_at(start)
    meant = release + min(0.1 * (release - start), len(own) / 4)  # players let go a little early
    beat = timeline.beat_at(meant)
    end = max(beat.stop if meant - beat.start >= 0.4 * len(beat) else beat.start, own.stop)
    if following is None:
        return end
    is_joined = following <= end or release - start >= _LEGATO * (following - start)
    return following if is_joined else end
