"""The notes of a MIDI file, as a synthesiser would sound them. docs/formats.md has the rules."""

from bisect import bisect
from collections import Counter
from collections.abc import Container, Iterable
from functools import cache
from itertools import chain
from pathlib import Path

from pitchprior.core.console import warn
from pitchprior.core.notes import Note, pitch_name
from pitchprior.io.labelling.bends import Bends, bent
from pitchprior.io.labelling.controllers import (
    NOTES_OFF,
    RESET,
    SOSTENUTO,
    SOUND_OFF,
    SUSTAIN,
    with_parameters,
)
from pitchprior.io.labelling.drums import drum_channels
from pitchprior.io.labelling.mpe import ChannelPart, split_into_parts
from pitchprior.io.labelling.smf import CONTROL, NOTE_OFF, NOTE_ON, MidiEvent, read_file

_UNENDED_S = 1.0


def read_midi(path: Path, pedal: bool) -> list[Note]:
    """Read a MIDI file's notes. With `pedal`, sustain and sostenuto lengthen them."""
    file = read_file(path)
    return notes_of(path, file.events, pedal, drum_channels(file))


def notes_of(
    path: Path, tracks: Iterable[list[MidiEvent]], pedal: bool, drums: Container[int]
) -> list[Note]:
    """Return the notes in some of a file's `tracks`, ignoring `drums` unless nothing else plays."""
    events = sorted(chain(*tracks), key=lambda event: event.time)
    parts = split_into_parts(with_parameters(events))
    played = [part for part in parts if any(event.kind == NOTE_ON for event in part.events)]
    pitched = [part for part in played if part.master or part.events[-1].channel not in drums]
    if played and not pitched:
        warn(f"{path}: all notes are drums (channel 10 or a drum kit). They are read as pitches.")
    bends_of = cache(lambda part: Bends(part.events))  # a master serves many members
    unended: list[tuple[float, int]] = []
    notes, instant = [], 0
    for part in pitched or played:
        keys = _ChannelKeys(part, pedal)
        own, master = bends_of(part), bends_of(part.master) if part.master else None
        notes += [bent(note, released, own, master) for note, released in keys.notes]
        unended, instant = unended + keys.unended, instant + keys.instant
    if unended:
        first_few = sorted(unended)[:5]
        listed = ", ".join(f"{pitch_name(key)} at {time:.2f} s" for time, key in first_few)
        warn(
            f"{path}: {len(unended)} notes have no note-off ({listed}). Each ends when the next "
            f"note of its channel starts, or after {_UNENDED_S:g} s if none does."
        )
    if instant:
        warn(f"{path}: {instant} notes have no length, and are left out.")
    return notes


class _ChannelKeys:
    """Plays one channel's key and pedal events, and collects the resulting notes."""

    def __init__(self, part: ChannelPart, pedal: bool) -> None:
        events, end = part.events, (part.master or part).end
        self.notes: list[tuple[Note, float]] = []  # each with the time of its key's release
        self.unended: list[tuple[float, int]] = []  # onset and pitch of notes with no note-off
        self.instant = 0  # the number of notes with no length
        self._sounding: dict[int, MidiEvent] = {}
        self._down: Counter[int] = Counter()  # strikes that await their note-off
        self._released: dict[int, float] = {}
        self._sustained = False
        self._caught: set[int] | None = None  # the keys that the sostenuto pedal holds, if down
        self._starts = [event.time for event in events if event.kind == NOTE_ON]
        self._surplus = Counter(event.first for event in events if event.kind == NOTE_ON)
        self._surplus.subtract(event.first for event in events if event.kind == NOTE_OFF)
        for event in events:
            if event.kind == NOTE_ON:
                self._strike(event)
            elif event.kind == NOTE_OFF:
                if self._down[event.first] == 1:
                    self._released[event.first] = event.time
                self._down[event.first] = max(self._down[event.first] - 1, 0)
                self.instant += self._damp(event.time, [event.first])
            elif event.kind == CONTROL and (pedal or event.first >= SOUND_OFF):
                self._control(event)
        for key in list(self._sounding):
            self._end(key, self._guessed_end(key) if self._down[key] else end)

    def _strike(self, event: MidiEvent) -> None:
        key = event.first
        if key in self._sounding and self._down[key] and self._surplus[key] > 0:
            self._down[key], self._surplus[key] = 0, self._surplus[key] - 1
            self._end(key, min(self._guessed_end(key), event.time))
        elif key in self._sounding:
            self._end(key, event.time)
        self._sounding[key] = event
        self._released.pop(key, None)
        self._down[key] += 1

    def _control(self, event: MidiEvent) -> None:
        control, down = event.first, event.second >= 64
        if control in (SUSTAIN, RESET):
            self._sustained = down and control == SUSTAIN
        if control == RESET or (control == SOSTENUTO and not down):
            self._caught = None
        elif control == SOSTENUTO and self._caught is None:
            self._caught = set(self._sounding)
        if control == SOUND_OFF or control >= NOTES_OFF:  # a change of mode also lifts the keys
            self._down.clear()
        for key in list(self._sounding) if control == SOUND_OFF else ():
            self._end(key, event.time)
        self._damp(event.time, list(self._sounding))

    def _damp(self, time: float, keys: list[int]) -> int:
        """End the notes of `keys` that no key or pedal holds. Return how many had no length."""
        held = self._sounding if self._sustained else self._caught or ()
        free = [k for k in keys if k in self._sounding and not self._down[k] and k not in held]
        return sum(not self._end(key, time) for key in free)

    def _guessed_end(self, key: int) -> float:
        start = self._sounding[key].time
        self.unended.append((start, key))
        following = bisect(self._starts, start + 0.05)  # later than the rest of its chord
        return self._starts[following] if following < len(self._starts) else start + _UNENDED_S

    def _end(self, key: int, time: float) -> bool:
        strike = self._sounding.pop(key)
        if time > strike.time:
            note = Note(strike.time, time, key, strike.second)
            self.notes.append((note, self._released.get(key, time)))
        return time > strike.time
