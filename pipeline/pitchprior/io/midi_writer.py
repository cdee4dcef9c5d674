"""Writing notes to a standard MIDI file, optionally with their contours as pitch bends."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import itemgetter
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
_BENT_CHANNELS, _UNBENT_CHANNEL = (*range(9), *range(10, 15)), 15  # 9 is for drums
_BEND_SEMITONES = 2  # General MIDI's default, so it holds on players that ignore the setting
_BEND_RANGE = ((101, 0), (100, 0), (6, _BEND_SEMITONES), (38, 0), (101, 127), (100, 127))
_STEPS_PER_CENT = 8192 / (100 * _BEND_SEMITONES)
_END, _BEND, _START = range(3)  # their order within a tick


class _TrackEvent(NamedTuple):
    tick: int
    kind: int  # _END, _BEND or _START
    channel: int
    value: int  # a velocity or a bend
    pitch: int

    def message(self) -> mido.Message:
        _, kind, channel, value, pitch = self
        name = ("note_off", "pitchwheel", "note_on")[kind]
        fields = {"pitch": value} if kind == _BEND else {"note": pitch, "velocity": value}
        return mido.Message(name, skip_checks=True, channel=channel, **fields)


@dataclass(frozen=True, eq=False)
class TempoMap:
    """The mapping between a MIDI file's ticks and seconds.

    Attributes:
        ticks: the tick at which each tempo starts, rising from 0.
        tempos: in microseconds per quarter note.
        signatures: (tick, meta message) pairs in order, such as key and time signatures.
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
        """Convert times in seconds to the nearest ticks."""
        index = np.maximum(np.searchsorted(self._seconds, seconds, "right") - 1, 0)
        exact = self.ticks[index] + (seconds - self._seconds[index]) * self._rates[index]
        return np.round(exact).astype(int)

    def seconds_at(self, ticks: Array) -> Array:
        """Convert ticks to times in seconds."""
        index = np.maximum(np.searchsorted(self.ticks, ticks, "right") - 1, 0)
        return self._seconds[index] + (ticks - self.ticks[index]) / self._rates[index]


class NoteTrack(NamedTuple):
    """One track to write: notes in any order, a General MIDI program (from 0) and names."""

    notes: Sequence[Note]
    program: int = 0
    name: str = ""
    instrument: str = ""
    contours: Sequence[Contour] | None = None  # one per note; only for a file's sole track


def port_and_channel(track: int) -> tuple[int, int]:
    """Return a track's MIDI port and channel. All count from 0; a port has 15 pitched channels."""
    return track // 15, (*_BENT_CHANNELS, _UNBENT_CHANNEL)[track % 15]


def as_stored(notes: Sequence[Note], tempo_map: TempoMap) -> list[Note]:
    """Return the notes as they would be read back from a MIDI file with this tempo map."""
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
        path: the MIDI file to write.
        notes: in any order. A note is cut off where its pitch starts again.
        program: the General MIDI program number, from 0.
        bpm: the tempo, which moves the bar lines but not the notes' times in seconds.
        contours: one for each note, to be written as pitch bends.
    """
    tempo_map = TempoMap(np.zeros(1, int), np.array([mido.bpm2tempo(bpm)]))
    write_tracks(path, [NoteTrack(notes, program, contours=contours)], tempo_map)


def write_tracks(path: Path, tracks: Sequence[NoteTrack], tempo_map: TempoMap) -> None:
    """Write each track on its own channel, atomically. The first also holds `tempo_map`."""
    # The messages are generated while saving, since those of an hour would take 20 MB.
    messages = [_messages(track, index, tempo_map) for index, track in enumerate(tracks)]
    form = int(len(tracks) > 1)
    with atomic(path) as scratch:
        mido.MidiFile(None, None, form, TICKS_PER_QUARTER, "utf-8", tracks=messages).save(scratch)


def _messages(track: NoteTrack, index: int, tempo_map: TempoMap) -> Iterator[mido.Message]:
    """Yield the messages of the track at `index`, in order and with their delta times."""
    port, own_channel = port_and_channel(index)
    events = sorted(_events(track.notes, track.contours, tempo_map, own_channel))
    names = {"track_name": track.name, "instrument_name": track.instrument}
    metas = [(0, mido.MetaMessage(kind, name=printable(n))) for kind, n in names.items() if n]
    if port:
        metas.append((0, mido.MetaMessage("midi_port", port=port % 128)))
    if index == 0:
        changes = zip(tempo_map.ticks.tolist(), tempo_map.tempos.tolist())
        metas += [(tick, mido.MetaMessage("set_tempo", tempo=tempo)) for tick, tempo in changes]
        metas = sorted([*metas, *tempo_map.signatures], key=itemgetter(0))
    setup = []
    for channel in sorted({own_channel, *(event.channel for event in events)}):
        setup.append((0, mido.Message("program_change", channel=channel, program=track.program)))
        for control, value in _BEND_RANGE if track.contours else ():
            change = mido.Message("control_change", channel=channel, control=control, value=value)
            setup.append((0, change))
    played = ((event.tick, event.message()) for event in events)
    previous = 0
    for tick, message in heapq.merge(metas, setup, played, key=itemgetter(0)):
        message.time, previous = tick - previous, tick
        yield message


def _events(
    notes: Sequence[Note], contours: Sequence[Contour] | None, tempo_map: TempoMap, plain: int
) -> Iterator[_TrackEvent]:
    """Yield the starts, ends and bends of `notes`. Without contours, all use the channel `plain`.

    A bend moves a whole channel, so each bent note has a channel to itself while it sounds.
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
    """Return sorted (start tick, end tick, note index). A note ends when its pitch restarts."""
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
