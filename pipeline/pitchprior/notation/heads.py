"""One staff's notes as heads: at their written ticks, at written pitch, and spelt."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.chords import grouped
from pitchprior.notation.clock import PerformanceClock
from pitchprior.notation.gestures import Meant
from pitchprior.notation.keys import spell
from pitchprior.notation.parts import Player
from pitchprior.notation.rhythm import Divisions, quantise
from pitchprior.notation.voices import Head, Played

_PASSED_S = 0.03  # by which a note of a line may outlast the start of the next
LOWEST_PITCH, _HIGHEST_PITCH = 13, 127  # MusicXML's octaves start at C0


def played_heads(
    meant: Sequence[Meant], clock: PerformanceClock, divisions: Divisions, player: Player
) -> list[Played]:
    """By start and pitch. `meant` are in order of their start, and there may be none."""
    if not meant:
        return []
    starts = np.array([each.note.start for each in meant])
    of_note = (
        np.unique(starts.round(4), return_inverse=True)[1] if clock.is_exact else grouped(starts)
    )
    onsets = np.bincount(of_note, starts) / np.bincount(of_note)
    ticks = quantise(onsets, clock, divisions)[of_note].tolist()
    by_tick = groupby(sorted(zip(ticks, meant), key=lambda each: each[0]), lambda each: each[0])
    timed = [
        (tick, each) for tick, own in by_tick for each in _passing_as_graces([m for _, m in own])
    ]

    played, timeline = [], clock.timeline
    for key, in_key in groupby(
        timed, lambda each: timeline.key_of(timeline.bar_at(each[0]).number)
    ):
        own = list(in_key)
        # A grace note counts as just before its note, so that it leans toward it.
        rows = [(2 * tick, each.note.pitch) for tick, each in own]
        rows += [(2 * tick - 1, pitch) for tick, each in own for pitch in each.graces]
        moments, pitches = np.array(rows := sorted(rows)).T
        pitches = _within_reach(pitches + player.semitones)
        spellings = spell(pitches, moments - moments[0], player.written_key(key))
        # A key keeps one spelling within a bar: that of its last stroke, which leads on.
        keys = [(timeline.bar_at((moment + 1) // 2).number, pitch) for moment, pitch in rows]
        last = dict(zip(keys, map(Head, pitches.tolist(), spellings.tolist())))
        heads = {row: last[each] for row, each in zip(rows, keys)}
        spans = clock.ticks_at(np.array([(each.note.start, each.note.end) for _, each in own]))
        for (tick, (note, ornament, graces)), span in zip(own, spans.round(3).tolist()):
            before = tuple(heads[2 * tick - 1, pitch] for pitch in graces)
            head = heads[2 * tick, note.pitch]._replace(ornament=ornament, graces=before)
            played.append(Played(tick, head, *span))
    return sorted({(each.start, each.head.pitch): each for each in played}.values())


def _passing_as_graces(together: Sequence[Meant]) -> Sequence[Meant]:
    """Of notes with one written start, those that end before the last begins make no chord."""
    last = together[-1]
    passing = [
        each
        for each in together
        if max(each.note.start + _PASSED_S, each.note.end - _PASSED_S) < last.note.start
    ]
    if not passing:
        return together
    graces = (
        *(pitch for each in passing for pitch in (*each.graces, each.note.pitch)),
        *last.graces,
    )
    return [*(each for each in together[:-1] if each not in passing), last._replace(graces=graces)]


def _within_reach(pitches: Array) -> Array:
    """A transposed note beyond the octaves that MusicXML has is moved into them."""
    nearest = pitches.clip(LOWEST_PITCH + 11, _HIGHEST_PITCH)
    is_beyond = (pitches < LOWEST_PITCH) | (pitches > _HIGHEST_PITCH)
    return np.where(is_beyond, nearest - (nearest - pitches) % 12, pitches)
