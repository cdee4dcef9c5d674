"""A staff's notes as one voice of chords, and a second for notes held against it.

A chord is written until the next one starts, however long the pedal or the room holds it.
"""

from bisect import bisect
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from pitchprior.notation.metre import Metre

_LEGATO = 0.72  # the share of the time to the next chord, from which there is no rest before it


class Head(NamedTuple):
    """A note head: its MIDI pitch, and its spelling as in `keys`."""

    pitch: int
    spelling: int


class Played(NamedTuple):
    """A note with its written start, and the end of its sound. Both are in ticks."""

    start: int
    head: Head
    release: float


class Span(NamedTuple):
    """Heads, from the lowest, that are written from `start` to `end` in ticks."""

    start: int
    end: int
    heads: tuple[Head, ...]


def voices_of(
    notes: Sequence[Played], metre: Metre, is_line: bool
) -> tuple[list[Span], list[Span]]:
    """The main voice and the held one. A line has no held notes, and may tie over many bars."""
    by_start = groupby(sorted(notes), lambda note: note.start)
    chords = [list({note.head.pitch: note for note in chord}.values()) for _, chord in by_start]
    starts = [chord[0].start for chord in chords]
    main: list[Span] = []
    held: list[Span] = []
    for index, chord in enumerate(chords):
        start, following = starts[index], starts[index + 1] if index + 1 < len(starts) else None
        is_free = not is_line and (not held or held[-1].end <= start)
        if is_free and (span := _held_note(chords, starts, index, metre)):
            held.append(span)
            chord = [note for note in chord if note.head not in span.heads]
        if chord:
            end = _written_end(start, max(note.release for note in chord), following, metre)
            # If the chord before rings through most of this one, the pedal or the room holds both.
            ringing = min(note.release for note in chords[index - 1]) if index else 0
            if ringing > start + max(end - start, metre.beat_ticks) / 2:
                end = min(end, _untied_end(start, metre))
            elif not is_line:
                end = min(end, _keyboard_end(start, end, following, metre))
            main.append(Span(start, end, tuple(note.head for note in chord)))
    return main, held


def _written_end(start: int, release: float, following: int | None, metre: Metre) -> int:
    """At the next chord or on a beat, so that a staccato is not written as a rest."""
    beat = metre.beat_ticks
    # Players let go a little early.
    end = beat * round((release + min(0.1 * (release - start), beat / 4)) / beat + 0.1)
    end = max(end, start - start % beat + beat)
    if following is not None:
        is_close = following - start <= beat and following - end <= beat // 2
        if is_close or following <= end or release - start >= _LEGATO * (following - start):
            end = following
    return end


def _untied_end(start: int, metre: Metre) -> int:
    """The end of the bar or, for a chord that is off the beat, of its beat."""
    unit = metre.beat_ticks if start % metre.beat_ticks else metre.bar_ticks
    return start - start % unit + unit


def _keyboard_end(start: int, end: int, following: int | None, metre: Metre) -> int:
    """A chord may be tied into the next bar as a syncope or a suspension, and no further."""
    beat, bar = metre.beat_ticks, metre.bar_ticks
    bar_end = (start + beat // 2) // bar * bar + bar
    return end if end == following and end < bar_end + bar else bar_end


def _held_note(
    chords: Sequence[list[Played]], starts: list[int], index: int, metre: Metre
) -> Span | None:
    """An outer note that a finger holds, within its bar. Under the pedal, the others ring too."""
    start, beat = starts[index], metre.beat_ticks
    bar_end = start - start % metre.bar_ticks + metre.bar_ticks
    for note, side in ((chords[index][0], -1), (chords[index][-1], 1)):
        end = min(beat * round(note.release / beat), bar_end)
        under = range(index + 1, bisect(starts, end - 1, index))
        is_worth_a_voice = len(under) >= (1 if end - start >= 2 * beat else 3)
        if not is_worth_a_voice or start % metre.division_ticks:
            continue
        others = [other for later in under for other in chords[later]]
        early = [other for other in [*chords[index], *others] if other.start < starts[under[-1]]]
        is_pedalled = any(o.release > end - beat / 4 for o in early if o is not note)
        has_company = len(early) > 1
        is_outer = all(side * (note.head.pitch - other.head.pitch) > 0 for other in others)
        if is_outer and has_company and not is_pedalled:
            return Span(start, end, (note.head,))
    return None
