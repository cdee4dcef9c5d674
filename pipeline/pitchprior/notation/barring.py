"""Choose the beats, bars and key signatures: the user's, else a MIDI file's, else the tracker's."""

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
_SAME_TEMPO = 0.25  # the largest log ratio between a tempo hint and a file's tempo that agree
# A file's key signature is rejected if its share of out-of-scale notes is more than twice the
# best signature's, plus this margin.
_FOREIGN_MARGIN = 0.01


class Barring(NamedTuple):
    """A timeline with its key signatures, the source of its beats, and warnings for the user."""

    timeline: Timeline
    source: Source
    warnings: list[str]


def barring_of(notes: Sequence[Note], stated: Stated | None, hints: Hints) -> Barring:
    """Return the bars of `notes`, which are sorted by onset. A hint overrides the MIDI file."""
    source: Source = "tracked"
    if hints.beats:
        source, (timeline, warnings) = "beats", _given(notes, *hints.beats, hints)
    elif stated and (from_file := _from_file(notes, stated, hints)):
        source, (timeline, warnings) = "file", from_file
    else:
        track = track_beats(notes, hints.bpm, hints.metre, pickup=hints.pickup)
        timeline, warnings = _timeline_of(track)
    timeline = timeline.covering(notes)
    keys = {0: hints.key} if hints.key else _keys(notes, stated, timeline)
    return Barring(replace(timeline, keys=keys), source, warnings)


def _timeline_of(track: BeatTrack) -> tuple[Timeline, list[str]]:
    return Timeline.of(track.beats, track.metre), track.warnings


def _given(
    notes: Sequence[Note], seconds: list[float], places: list[int] | None, hints: Hints
) -> tuple[Timeline, list[str]]:
    """Build a timeline on the user's beats. The bars are estimated unless `places` gives them."""
    times = np.array(seconds)
    if not any(times[0] - 1 <= note.start <= times[-1] + 1 for note in notes):
        raise PitchpriorError(
            f"the given beats lie from {times[0]:g} to {times[-1]:g} s, where there is no note. "
            "Check that the beats belong to this piece, and that their times are in seconds."
        )
    found = bars_on(notes, times, hints.metre, hints.pickup)
    if places is None or hints.pickup is not None:
        return _timeline_of(found)
    counts = [place for place, after in zip(places, [*places[1:], 1]) if after == 1]
    if hints.metre and hints.metre.beats not in counts:
        return _timeline_of(found)
    # The music may stop part-way through its last bar, which still gets the usual length.
    counts[-1] = max(counts[-1], mode(counts[-4:-1] or counts))
    metres = [found.metre.lasting(count * found.metre.beat_ticks) for count in counts]
    ticks = (places[0] - 1 + np.arange(len(times))) * found.metre.beat_ticks
    return Timeline.through(ticks, times, metres), []


def _from_file(
    notes: Sequence[Note], stated: Stated, hints: Hints
) -> tuple[Timeline, list[str]] | None:
    """Build a timeline on a MIDI file's beats, keeping its bars unless a hint contradicts them.

    Returns None if the tempo hint contradicts the file's tempo.
    """
    timeline = stated.timeline
    first = float(timeline.ticks_at(notes[0].start))
    bar = timeline.bar_at(first + 1)
    metre = hints.metre or bar.metre
    last = float(timeline.ticks_at(notes[-1].start))
    ticks = np.arange(bar.start, last + 2 * metre.beat_ticks, metre.beat_ticks)
    times = timeline.seconds_at(ticks)
    if hints.bpm and abs(np.log(hints.bpm / tempo_of(times))) > _SAME_TEMPO:
        return None
    # The pickup hint moves the bar lines by this many ticks.
    moved = 0 if hints.pickup is None else first + hints.pickup * metre.beat_ticks - bar.start
    moved = metre.division_ticks * round(moved / metre.division_ticks) % metre.bar_ticks
    if stated.has_metre and not moved:
        if metre == bar.metre and (not hints.metre or {*timeline.metres[bar.number :]} <= {metre}):
            return timeline, []
        if metre.bar_ticks == bar.metre.bar_ticks:  # the same bar lines, as in 3/4 and 6/8
            return Timeline(times, 1, [metre]), []
    times = timeline.seconds_at(ticks + moved % metre.beat_ticks)
    known = hints.metre or (metre if stated.has_metre else None)
    return _timeline_of(bars_on(notes, times, known, hints.pickup, may_be_compound=False))


def _keys(notes: Sequence[Note], stated: Stated | None, timeline: Timeline) -> dict[int, Key]:
    """Return the keys by bar number: the MIDI file's, unless the notes contradict them."""
    pitches, lengths = map(np.array, zip(*((n.pitch, n.end - n.start) for n in notes)))
    estimate = estimate_key(pitches, lengths)
    if not stated or not (keys := stated.timeline.keys):
        return {0: estimate}
    stated_keys, bar_lines = list(keys.values()), stated.timeline.bar_lines
    times = stated.timeline.seconds_at(np.array([bar_lines[n] + 1 for n in keys]))
    sections = times.searchsorted([note.start + 0.05 for note in notes]).clip(min=1) - 1
    # Each note's position on the circle of fifths. The signature's scale lies at 0 to 6.
    fifths = 7 * pitches + 1 - np.array([key.sharps for key in stated_keys])[sections]
    shifts = range(-6, 7) if len(keys) > 1 else [0, estimate.sharps - stated_keys[0].sharps]
    foreign = {shift: np.mean((fifths - shift) % 12 > 6) for shift in shifts}
    shift = min(shifts, key=lambda each: (foreign[each], abs(each)))
    if foreign[0] > 2 * foreign[shift] + _FOREIGN_MARGIN and not stated.is_ours:
        moved = [Key((key.sharps + shift + 6) % 12 - 6, key.is_minor) for key in stated_keys]
        stated_keys = moved if len(keys) > 1 else [estimate]
    ticks = timeline.ticks_at(times).tolist()
    return {max(timeline.bar_at(tick).number, 0): key for tick, key in zip(ticks, stated_keys)}
