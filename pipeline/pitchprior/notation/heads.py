"""Turn the notes of one staff into note heads: quantised, transposed and spelt."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.chords import chord_indices
from pitchprior.notation.clock import PerformanceClock
from pitchprior.notation.gestures import Intended
from pitchprior.notation.keys import spell
from pitchprior.notation.parts import Player
from pitchprior.notation.rhythm import Divisions, quantise
from pitchprior.notation.voices import Head, Played

_PASSED_S = 0.03  # a passing note may overlap the next note by this much
LOWEST_PITCH, _HIGHEST_PITCH = 13, 127  # MusicXML's octaves start at C0


def played_heads(
    intended: Sequence[Intended], clock: PerformanceClock, divisions: Divisions, player: Player
) -> list[Played]:
    """Return one staff's note heads, sorted by start and pitch. `intended` is sorted by onset."""
    if not intended:
        return []
    starts = np.array([each.note.start for each in intended])
    if clock.is_exact:
        of_note = np.unique(starts.round(4), return_inverse=True)[1]
    else:
        of_note = chord_indices(starts)
    onsets = np.bincount(of_note, starts) / np.bincount(of_note)
    ticks = quantise(onsets, clock, divisions)[of_note].tolist()
    by_tick = groupby(sorted(zip(ticks, intended), key=lambda each: each[0]), lambda each: each[0])
    timed = [
        (tick, each) for tick, own in by_tick for each in _passing_as_graces([m for _, m in own])
    ]

    played, timeline = [], clock.timeline
    for key, in_key in groupby(
        timed, lambda each: timeline.key_of(timeline.bar_at(each[0]).number)
    ):
        own = list(in_key)
        # A grace note is placed just before its main note, so that it is spelt as leading to it.
        rows = [(2 * tick, each.note.pitch) for tick, each in own]
        rows += [(2 * tick - 1, pitch) for tick, each in own for pitch in each.graces]
        moments, pitches = np.array(rows := sorted(rows)).T
        pitches = _within_reach(pitches + player.semitones)
        spellings = spell(pitches, moments - moments[0], player.written_key(key))
        # A pitch keeps one spelling within a bar: that of its last note, which leads onward.
        in_bars = [(timeline.bar_at((moment + 1) // 2).number, pitch) for moment, pitch in rows]
        last = dict(zip(in_bars, map(Head, pitches.tolist(), spellings.tolist())))
        heads = {row: last[each] for row, each in zip(rows, in_bars)}
        spans = clock.ticks_at(np.array([(each.note.start, each.note.end) for _, each in own]))
        for (tick, (note, ornament, graces)), span in zip(own, spans.round(3).tolist()):
            before = tuple(heads[2 * tick - 1, pitch] for pitch in graces)
            head = heads[2 * tick, note.pitch]._replace(ornament=ornament, graces=before)
            played.append(Played(tick, head, *span))
    return sorted({(each.start, each.head.pitch): each for each in played}.values())


def _passing_as_graces(together: Sequence[Intended]) -> Sequence[Intended]:
    """Turn notes into grace notes if they share a tick with a note that starts after they end."""
    last = together[-1]
    passing = [
        each
        for each in together
        if max(each.note.start + _PASSED_S, each.note.end - _PASSED_S) < last.note.start
    ]
    if not passing:
        return together
    graces = [pitch for each in passing for pitch in (*each.graces, each.note.pitch)]
    graced = last._replace(graces=(*graces, *last.graces))
    return [*(each for each in together[:-1] if each not in passing), graced]


def _within_reach(pitches: Array) -> Array:
    """Move pitches by whole octaves into the range that MusicXML can write."""
    nearest = pitches.clip(LOWEST_PITCH + 11, _HIGHEST_PITCH)
    is_beyond = (pitches < LOWEST_PITCH) | (pitches > _HIGHEST_PITCH)
    return np.where(is_beyond, nearest - (nearest - pitches) % 12, pitches)
