"""Whose beats and bars count: the user's, the file's, or the tracker's. A hint always prevails."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import mode
from typing import Literal, NamedTuple

import numpy as np

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.notation.hints import Hints
from pitchprior.notation.keys import Key, estimate_key
from pitchprior.notation.metre import tempo_of
from pitchprior.notation.stated import Stated
from pitchprior.notation.timeline import Timeline
from pitchprior.notation.tracking.track import BeatTrack, bars_on, track_beats

Source = Literal["beats", "file", "tracked"]
_SAME_TEMPO = 0.25  # as a log ratio
_FOREIGN = 0.01  # of the notes: a key is wrong if it leaves out so many more than twice another's


class Barring(NamedTuple):
    """A timeline with its keys, where its beats are from, and sentences on what is doubtful."""

    timeline: Timeline
    source: Source
    doubts: list[str]


def barring_of(notes: Sequence[Note], stated: Stated | None, hints: Hints) -> Barring:
    """`notes` are in order of their start. Its timeline covers them."""
    source: Source = "tracked"
    if hints.beats:
        source, (timeline, doubts) = "beats", _given(notes, *hints.beats, hints)
    elif stated and (believed := _believed(notes, stated, hints)):
        source, (timeline, doubts) = "file", believed
    else:
        timeline, doubts = _of(track_beats(notes, hints.bpm, hints.metre, pickup=hints.pickup))
    timeline = timeline.covering(notes)
    if hints.key:
        return Barring(timeline.in_key(hints.key), source, doubts)
    return Barring(replace(timeline, keys=_keys(notes, stated, timeline)), source, doubts)


def _of(track: BeatTrack) -> tuple[Timeline, list[str]]:
    return Timeline.of(track.beats, track.metre), track.doubts


def _given(
    notes: Sequence[Note], seconds: list[float], places: list[int] | None, hints: Hints
) -> tuple[Timeline, list[str]]:
    times = np.array(seconds)
    if not any(times[0] - 1 <= note.start <= times[-1] + 1 for note in notes):
        raise PitchpriorError(
            f"the given beats lie from {times[0]:g} to {times[-1]:g} s, where there is no note. "
            "Give the beats of this piece, in seconds."
        )
    found = bars_on(notes, times, hints.metre, hints.pickup)
    if places is None or hints.pickup is not None:
        return _of(found)
    counts = [place for place, after in zip(places, [*places[1:], 1]) if after == 1]
    if hints.metre and hints.metre.beats not in counts:
        return _of(found)
    # The music may end within its last bar.
    counts[-1] = max(counts[-1], mode(counts[-4:-1] or counts))
    metres = [found.metre.lasting(count * found.metre.beat_ticks) for count in counts]
    ticks = (places[0] - 1 + np.arange(len(times))) * found.metre.beat_ticks
    return Timeline.through(ticks, times, metres), []


def _believed(
    notes: Sequence[Note], stated: Stated, hints: Hints
) -> tuple[Timeline, list[str]] | None:
    """The file's beats, in its bars unless a hint contradicts those. None if the tempo's does."""
    timeline = stated.timeline
    first = float(timeline.ticks_at(notes[0].start))
    bar = timeline.bar_at(first + 1)
    metre = hints.metre or bar.metre
    last = float(timeline.ticks_at(notes[-1].start))
    ticks = np.arange(bar.start, last + 2 * metre.beat_ticks, metre.beat_ticks)
    times = timeline.seconds_at(ticks)
    if hints.bpm and abs(np.log(hints.bpm / tempo_of(times))) > _SAME_TEMPO:
        return None
    # The ticks by which the pickup moves the bar lines.
    moved = 0 if hints.pickup is None else first + hints.pickup * metre.beat_ticks - bar.start
    moved = metre.division_ticks * round(moved / metre.division_ticks) % metre.bar_ticks
    if stated.has_metre and not moved:
        if metre == bar.metre and (not hints.metre or {*timeline.metres[bar.number :]} <= {metre}):
            return timeline, []
        if metre.bar_ticks == bar.metre.bar_ticks:  # the same bar lines, as in 3/4 and 6/8
            return Timeline(times, 1, [metre]), []
    times = timeline.seconds_at(ticks + moved % metre.beat_ticks)
    known = hints.metre or (metre if stated.has_metre else None)
    return _of(bars_on(notes, times, known, hints.pickup, may_be_compound=False))


def _keys(notes: Sequence[Note], stated: Stated | None, timeline: Timeline) -> dict[int, Key]:
    """The file's, each from the bar that it starts in, unless the notes contradict them."""
    pitches, lengths = map(np.array, zip(*((n.pitch, n.end - n.start) for n in notes)))
    estimate = estimate_key(pitches, lengths)
    if not stated or not (keys := stated.timeline.keys):
        return {0: estimate}
    own, stated_keys = stated.timeline, list(keys.values())
    bar_lines = [0, *np.cumsum([metre.bar_ticks for metre in own.metres]).tolist()]
    times = own.seconds_at(np.array([bar_lines[n] + 1 for n in keys]))
    sections = times.searchsorted([note.start + 0.05 for note in notes]).clip(min=1) - 1
    fifths = 7 * pitches + 1 - np.array([key.sharps for key in stated_keys])[sections]
    shifts = range(-6, 7) if len(keys) > 1 else [0, estimate.sharps - stated_keys[0].sharps]
    foreign = {shift: np.mean((fifths - shift) % 12 > 6) for shift in shifts}
    shift = min(shifts, key=lambda each: (foreign[each], abs(each)))
    if foreign[0] > 2 * foreign[shift] + _FOREIGN and not stated.is_ours:
        moved = [Key((key.sharps + shift + 6) % 12 - 6, key.is_minor) for key in stated_keys]
        stated_keys = moved if len(keys) > 1 else [estimate]
    ticks = timeline.ticks_at(times).tolist()
    return {max(timeline.bar_at(tick).number, 0): key for tick, key in zip(ticks, stated_keys)}
