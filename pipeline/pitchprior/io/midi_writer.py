"""Notes as a standard MIDI file, with their contours as pitch bends if they are given."""

import heapq
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.console import printable
from pitchprior.core.files import atomic
from pitchprior.core.notes import Contour, Note

TICKS_PER_QUARTER = 960
_DEFAULT_VELOCITY = 80
_BENT_CHANNELS, _UNBENT_CHANNEL = (*range(9), *range(10, 15)), 15  # 9 is the drums'
_BEND_SEMITONES = 2  # General MIDI's default, so it holds on players that ignore the setting
_BEND_RANGE = ((101, 0), (100, 0), (6, _BEND_SEMITONES), (38, 0), (101, 127), (100, 127))
_STEPS_PER_CENT = 8192 / (100 * _BEND_SEMITONES)
_END, _BEND, _START = range(3)  # their order within a tick
_Timed = tuple[int, mido.MetaMessage]  # after its tick


class _TrackEvent(NamedTuple):
    tick: int
    kind: int  # _END, _BEND or _START
    channel: int
    value: int  # a velocity or a bend
    pitch: int


@dataclass(frozen=True, eq=False)
class TempoMap:
    """How a file's ticks run.

    Attributes:
        ticks: at which each tempo starts, rising from 0.
        tempos: in microseconds to a quarter note.
        signatures: meta messages, such as of key and time, each after its tick, in order.
    """

    ticks: Array
    tempos: Array
    signatures: Sequence[tuple[int, mido.MetaMessage]] = ()

    @cached_property
    def _rates(self) -> Array:
        return TICKS_PER_QUARTER * 1e6 / self.tempos

    @cached_property
    def _seconds(self) -> Array:
        return np.r_[0, np.cumsum(np.diff(self.ticks) / self._rates[:-1])]

    def ticks_at(self, seconds: Array) -> Array:
        """The nearest tick to each time."""
        index = np.maximum(np.searchsorted(self._seconds, seconds, "right") - 1, 0)
        exact = self.ticks[index] + (seconds - self._seconds[index]) * self._rates[index]
        return np.round(exact).astype(int)

    def seconds_at(self, ticks: Array) -> Array:
        """When these ticks are."""
        index = np.maximum(np.searchsorted(self.ticks, ticks, "right") - 1, 0)
        return self._seconds[index] + (ticks - self.ticks[index]) / self._rates[index]


class NoteTrack(NamedTuple):
    """Notes in any order, with General MIDI's program from 0, and their names."""

    notes: Sequence[Note]
    program: int = 0
    name: str = ""
    instrument: str = ""


def port_and_channel(track: int) -> tuple[int, int]:
    """Those of the track with this index. All count from 0, and a port has 15 pitched channels."""
    return track // 15, (*_BENT_CHANNELS, _UNBENT_CHANNEL)[track % 15]


def as_stored(notes: Sequence[Note], tempo_map: TempoMap) -> list[Note]:
    """The notes that a reader of their track would find."""
    spans = _spans(notes, tempo_map)
    times = tempo_map.seconds_at(np.array(spans)[:, :2]).round(7).tolist()
    return [replace(notes[span[2]], start=a, end=b) for span, (a, b) in zip(spans, times)]


def write_midi(
    path: Path,
    notes: Sequence[Note],
    program: int = 0,
    bpm: float = 120.0,
    contours: Sequence[Contour] | None = None,
) -> None:
    """Write `notes` as one track, atomically.

    Args:
        path: the file.
        notes: in any order. One ends where its pitch starts again.
        program: General MIDI's, from 0.
        bpm: sets the bar lines only. Times in seconds do not depend on it.
        contours: one for each note, to be written as pitch bends.
    """
    tempo_map = TempoMap(np.zeros(1, int), np.array([mido.bpm2tempo(bpm)]))
    events = sorted(_events(notes, contours, tempo_map, 0))
    _save(path, [_messages(events, _changes(tempo_map), program, bool(contours), 0)])


def write_tracks(path: Path, tracks: Sequence[NoteTrack], tempo_map: TempoMap) -> None:
    """Write each on a channel of its own, atomically. The first also holds `tempo_map`."""

    def messages(index: int, track: NoteTrack) -> Iterator[mido.Message]:
        names = {"track_name": track.name, "instrument_name": track.instrument}
        metas = [(0, mido.MetaMessage(kind, name=printable(n))) for kind, n in names.items() if n]
        port, channel = port_and_channel(index)
        events = sorted(_events(track.notes, None, tempo_map, channel))
        metas += [(0, mido.MetaMessage("midi_port", port=port % 128))] * bool(port)
        metas += [] if index else _changes(tempo_map)
        return _messages(events, metas, track.program, False, channel)

    _save(path, [messages(*each) for each in enumerate(tracks)])


def _save(path: Path, tracks: list[Iterator[mido.Message]]) -> None:
    """The messages are made as they are written, since an hour's take 20 MB."""
    form = int(len(tracks) > 1)
    with atomic(path) as scratch:
        mido.MidiFile(None, None, form, TICKS_PER_QUARTER, "utf-8", tracks=tracks).save(scratch)


def _changes(tempo_map: TempoMap) -> list[_Timed]:
    changes = zip(tempo_map.ticks.tolist(), tempo_map.tempos.tolist())
    tempos = ((tick, mido.MetaMessage("set_tempo", tempo=tempo)) for tick, tempo in changes)
    return list(heapq.merge(tempos, tempo_map.signatures, key=lambda timed: timed[0]))


def _messages(
    events: list[_TrackEvent], timed: list[_Timed], program: int, bent: bool, first_channel: int
) -> Iterator[mido.Message]:
    metas = deque(timed)
    previous = 0

    def metas_until(tick: float) -> Iterator[mido.MetaMessage]:
        nonlocal previous
        while metas and metas[0][0] <= tick:
            at, message = metas.popleft()
            message.time, previous = at - previous, at
            yield message

    yield from metas_until(0)
    for channel in sorted({first_channel, *(event.channel for event in events)}):
        yield mido.Message("program_change", channel=channel, program=program)
        for control, value in _BEND_RANGE if bent else ():
            yield mido.Message("control_change", channel=channel, control=control, value=value)
    for tick, kind, channel, value, pitch in events:
        yield from metas_until(tick)
        name = ("note_off", "pitchwheel", "note_on")[kind]
        fields = {"pitch": value} if kind == _BEND else {"note": pitch, "velocity": value}
        yield mido.Message(name, True, channel=channel, time=tick - previous, **fields)
        previous = tick
    yield from metas_until(np.inf)


def _events(
    notes: Sequence[Note], contours: Sequence[Contour] | None, tempo_map: TempoMap, plain: int
) -> Iterator[_TrackEvent]:
    """A bend moves a whole channel, so each bent note has one to itself while it sounds.

    Without contours, all are on the channel `plain`.
    """
    free_from = dict.fromkeys(_BENT_CHANNELS, 0)
    for start, end, index in _spans(notes, tempo_map):
        note, channel = notes[index], plain
        if contours:
            channel = next((c for c, tick in free_from.items() if tick <= start), _UNBENT_CHANNEL)
        if contours and channel != _UNBENT_CHANNEL:
            free_from[channel], contour = end, contours[index]
            ticks = np.r_[start, tempo_map.ticks_at(contour.times[1:])]
            cents = np.round(100 * (contour.pitches - note.pitch))
            bends = np.clip(np.round(cents * _STEPS_PER_CENT), -8192, 8191)
            for each in np.flatnonzero((np.diff(bends, prepend=np.inf) != 0) & (ticks < end)):
                yield _TrackEvent(int(ticks[each]), _BEND, channel, int(bends[each]), 0)
        yield _TrackEvent(start, _START, channel, note.velocity or _DEFAULT_VELOCITY, note.pitch)
        yield _TrackEvent(end, _END, channel, 0, note.pitch)


def _spans(notes: Sequence[Note], tempo_map: TempoMap) -> list[tuple[int, int, int]]:
    """Start, end and index, in order. A note ends when its pitch starts again."""
    spans, ticks = [], tempo_map.ticks_at(np.array([(n.start, n.end) for n in notes])).tolist()
    next_start: dict[int, int] = {}
    for index, note in sorted(enumerate(notes), key=lambda each: -each[1].start):
        start, end = ticks[index]
        end = max(end, start + 1)
        end = min(end, next_start.get(note.pitch, end))
        next_start[note.pitch] = start
        if end > start:
            spans.append((start, end, index))
    return sorted(spans)
