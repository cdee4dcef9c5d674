"""The notes of a MIDI file, as a synthesiser would sound them."""

from bisect import bisect
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from pitchprior.core.console import warn
from pitchprior.core.notes import Note, pitch_name
from pitchprior.io.labelling.smf import BEND, CONTROL, NOTE_OFF, NOTE_ON, MidiEvent, read_events

_DRUM_CHANNEL = 9
_SUSTAIN, _SOSTENUTO, _SOUND_OFF, _RESET, _NOTES_OFF = 64, 66, 120, 121, 123
_SELECTS, _ENTRIES, _UNSELECTS = (101, 100), (6, 38), (98, 99)  # controllers, high byte first
_BEND_RANGE, _FINE_TUNING, _COARSE_TUNING, _MPE_ZONE = (0, 0), (0, 1), (0, 2), (0, 6)
_UNENDED_S = 1.0


def read_midi(path: Path, pedal: bool) -> list[Note]:
    """docs/formats.md gives the rules. With `pedal`, sustain and sostenuto lengthen notes."""
    events = read_events(path)
    channels = defaultdict(list)
    for event in events:
        channels[event.channel].append(event)
    played = {event.channel for event in events if event.kind == NOTE_ON}
    pitched = {channel for channel in played if channel % 16 != _DRUM_CHANNEL}
    if played and not pitched:
        warn(f"{path}: all its notes are on channel 10, the drums'. They are read as pitches.")
    zoned = any(_Bends(channels[master], 2).zoned for master in (0, 15))
    unended: list[tuple[float, int]] = []
    notes, instant = [], 0
    for channel in sorted(pitched or played):
        keys = _ChannelKeys(channels[channel], pedal)
        bends = _Bends(channels[channel], 48 if zoned and channel not in (0, 15) else 2)
        notes += [bends.applied(note) for note in keys.notes]
        unended, instant = unended + keys.unended, instant + keys.instant
    if unended:
        listed = ", ".join(
            f"{pitch_name(key)} at {time:.2f} s" for time, key in sorted(unended)[:5]
        )
        warn(
            f"{path}: {len(unended)} notes have no note-off ({listed}). Each ends when the next "
            f"note of its channel starts, or after {_UNENDED_S:g} s if none does."
        )
    if instant:
        warn(f"{path}: {instant} notes have no length, and are left out.")
    return notes


class _ChannelKeys:
    """One channel's keys and pedals."""

    def __init__(self, events: list[MidiEvent], pedal: bool) -> None:
        self.notes: list[Note] = []
        self.unended: list[tuple[float, int]] = []
        self.instant = 0
        self._sounding: dict[int, MidiEvent] = {}
        self._down: Counter[int] = Counter()  # strikes that await their note-off
        self._sustained = False
        self._caught: set[int] | None = None  # by the sostenuto pedal, while it is down
        self._starts = [event.time for event in events if event.kind == NOTE_ON]
        self._surplus = Counter(event.first for event in events if event.kind == NOTE_ON)
        self._surplus.subtract(event.first for event in events if event.kind == NOTE_OFF)
        for event in events:
            if event.kind == NOTE_ON:
                self._strike(event)
            elif event.kind == NOTE_OFF:
                self._down[event.first] = max(self._down[event.first] - 1, 0)
                self.instant += self._damp(event.time, [event.first])
            elif event.kind == CONTROL and (pedal or event.first >= _SOUND_OFF):
                self._control(event)
        for key in list(self._sounding):
            self._end(key, self._guessed_end(key) if self._down[key] else events[-1].time)

    def _strike(self, event: MidiEvent) -> None:
        key = event.first
        if key in self._sounding and self._down[key] and self._surplus[key] > 0:
            self._down[key], self._surplus[key] = 0, self._surplus[key] - 1
            self._end(key, min(self._guessed_end(key), event.time))
        elif key in self._sounding:
            self._end(key, event.time)
        self._sounding[key] = event
        self._down[key] += 1

    def _control(self, event: MidiEvent) -> None:
        control, down = event.first, event.second >= 64
        if control in (_SUSTAIN, _RESET):
            self._sustained = down and control == _SUSTAIN
        if control == _RESET or (control == _SOSTENUTO and not down):
            self._caught = None
        elif control == _SOSTENUTO and self._caught is None:
            self._caught = set(self._sounding)
        if control == _SOUND_OFF or control >= _NOTES_OFF:  # a change of mode also lifts the keys
            self._down.clear()
        for key in list(self._sounding) if control == _SOUND_OFF else ():
            self._end(key, event.time)
        self._damp(event.time, list(self._sounding))

    def _damp(self, time: float, keys: list[int]) -> int:
        """End those that nothing holds. Returns how many had no length."""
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
            self.notes.append(Note(strike.time, time, key, strike.second))
        return time > strike.time


class _Bends:
    """One channel's pitch wheel and tuning, as semitones over time."""

    def __init__(self, events: list[MidiEvent], default_range: int) -> None:
        values = {_BEND_RANGE: [default_range, 0], _FINE_TUNING: [64, 0], _COARSE_TUNING: [64, 0]}
        selected, wheel, changes = [127, 127], 0.0, {0.0: 0.0}
        for time, kind, _, first, second in events:
            if kind == BEND:
                wheel = (128 * second + first) / 8192 - 1
            elif kind == CONTROL and first in _SELECTS:
                selected[_SELECTS.index(first)] = second
            elif kind == CONTROL and first in _ENTRIES:
                values.setdefault((selected[0], selected[1]), [0, 0])[_ENTRIES.index(first)] = (
                    second
                )
            elif kind == CONTROL and first in (_RESET, *_UNSELECTS):
                selected, wheel = [127, 127], wheel * (first != _RESET)
            else:
                continue
            (semitones, cents), fine = values[_BEND_RANGE], values[_FINE_TUNING]
            tuning = values[_COARSE_TUNING][0] - 64 + (128 * fine[0] + fine[1]) / 8192 - 1
            changes[time] = wheel * (semitones + cents / 100) + tuning
        self.zoned = values.get(_MPE_ZONE, [0])[0] > 0
        self._times, self._semitones = np.array(list(changes.items())).T

    def applied(self, note: Note) -> Note:
        """Moved by the median of its bend over time."""
        if len(self._times) == 1 and not self._semitones[0]:
            return note
        first = np.searchsorted(self._times, note.start, "right") - 1
        stop = np.searchsorted(self._times, note.end)
        bends = self._semitones[first:stop]
        lengths = np.diff(np.r_[note.start, self._times[first + 1 : stop], note.end])
        order = np.argsort(bends)
        middle = np.searchsorted(np.cumsum(lengths[order]), lengths.sum() / 2)
        pitch = np.clip(note.pitch + bends[order[middle]], 0, 127).item()
        return Note(note.start, note.end, pitch, note.velocity)
