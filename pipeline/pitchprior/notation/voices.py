"""A staff's notes as one voice of chords, and a second for notes held against it.

A played chord is written until the next one starts, however long the pedal or the room holds it.
"""

import math
from bisect import bisect
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from pitchprior.notation.gestures import Ornament
from pitchprior.notation.timeline import Timeline

_LEGATO = 0.72  # the share of the time to the next chord, from which there is no rest before it


class Head(NamedTuple):
    """A note head: its MIDI pitch, its spelling as in `keys`, and what is written with it."""

    pitch: int
    spelling: int
    ornament: Ornament = ""
    graces: tuple["Head", ...] = ()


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


class Touch(NamedTuple):
    """How far the notes' ends can be believed.

    Attributes:
        is_line: no notes are held against others, and one may be tied over many bars.
        exact_ticks: for quantised notes, the least step at which one may end before a rest.
    """

    is_line: bool
    exact_ticks: int | None = None


def voices_of(
    notes: Sequence[Played], timeline: Timeline, touch: Touch
) -> tuple[list[Span], list[Span]]:
    """The main voice and the held one."""
    by_start = groupby(sorted(notes), lambda note: note.start)
    chords = [list({note.head.pitch: note for note in chord}.values()) for _, chord in by_start]
    starts = [chord[0].start for chord in chords]
    main: list[Span] = []
    held: list[Span] = []
    for index, chord in enumerate(chords):
        start, following = starts[index], starts[index + 1] if index + 1 < len(starts) else None
        is_free = not touch.is_line and (not held or held[-1].end <= start)
        if is_free and (span := _held_note(chords, starts, index, timeline, touch)):
            held.append(span)
            chord = [note for note in chord if note.head not in span.heads]
        if not chord:
            continue
        release = max(note.release for note in chord)
        if touch.exact_ticks:
            end = _exact_end(start, release, following, starts, timeline, touch.exact_ticks)
        else:
            end = _played_end(start, release, following, timeline)
            # If the chord before rings through most of this one, the pedal or the room holds both.
            ringing = min(note.release for note in chords[index - 1]) if index else 0
            if ringing > start + max(end - start, len(timeline.beat_at(start))) / 2:
                end = min(end, _untied_end(start, timeline))
            elif not touch.is_line:
                end = min(end, _keyboard_end(start, end, following, timeline))
        main.append(Span(start, end, tuple(note.head for note in chord)))
    return main, held


def _nearest_beat(tick: float, timeline: Timeline, leaning: float = 0.5) -> int:
    """The start of the beat that holds `tick` or, from `leaning` of the way through it, its end."""
    beat = timeline.beat_at(tick)
    return beat.stop if tick - beat.start >= leaning * len(beat) else beat.start


def _played_end(start: int, release: float, following: int | None, timeline: Timeline) -> int:
    """At the next chord or on a beat, so that a staccato is not written as a rest."""
    beat = timeline.beat_at(start)
    meant = release + min(0.1 * (release - start), len(beat) / 4)  # players let go a little early
    end = max(_nearest_beat(meant, timeline, 0.4), beat.stop)
    if following is None:
        return end
    return (
        following if following <= end or release - start >= _LEGATO * (following - start) else end
    )


def _exact_end(
    start: int,
    release: float,
    following: int | None,
    starts: list[int],
    timeline: Timeline,
    least: int,
) -> int:
    """As `_played_end`, but also within a beat that holds no triplets."""
    end, beat = _played_end(start, release, following, timeline), timeline.beat_at(release - 0.5)
    near = starts[bisect(starts, beat.start) : bisect(starts, beat.stop - 1)]
    step = timeline.bar_at(beat.start).metre.division_ticks
    if step < least or step % 3 or any(tick % 3 for tick in near):
        return end
    own = beat.start + step * math.ceil((release - 1 - beat.start) / step)
    is_legato = following is not None and release - start >= 0.85 * (following - start)
    return end if own <= start or is_legato else min(own, own if following is None else following)


def _untied_end(start: int, timeline: Timeline) -> int:
    """The end of the bar or, for a chord that is off the beat, of its beat."""
    beat = timeline.beat_at(start)
    return timeline.bar_at(start).end if start == beat.start else beat.stop


def _keyboard_end(start: int, end: int, following: int | None, timeline: Timeline) -> int:
    """A chord may be tied into the next bar as a syncope or a suspension, and no further."""
    bar_end = timeline.bar_at(start + len(timeline.beat_at(start)) // 2).end
    return end if end == following and end < timeline.bar_at(bar_end).end else bar_end


def _held_note(
    chords: Sequence[list[Played]], starts: list[int], index: int, timeline: Timeline, touch: Touch
) -> Span | None:
    """An outer note that a finger holds, within its bar. Under the pedal, the others ring too."""
    start = starts[index]
    bar = timeline.bar_at(start)
    beat = bar.metre.beat_ticks
    for note, side in ((chords[index][0], -1), (chords[index][-1], 1)):
        end = min(_nearest_beat(note.release, timeline), bar.end)
        under = range(index + 1, bisect(starts, end - 1, index))
        is_worth_a_voice = len(under) >= (1 if end - start >= 2 * beat or touch.exact_ticks else 3)
        if not is_worth_a_voice or (start - bar.start) % bar.metre.division_ticks or start % 3:
            continue
        others = [other for later in under for other in chords[later]]
        early = [other for other in [*chords[index], *others] if other.start < starts[under[-1]]]
        is_pedalled = any(o.release > end - beat / 4 for o in early if o is not note)
        has_company = len(early) > 1
        is_outer = all(side * (note.head.pitch - other.head.pitch) > 0 for other in others)
        if is_outer and has_company and not is_pedalled:
            return Span(start, end, (note.head,))
    return None
