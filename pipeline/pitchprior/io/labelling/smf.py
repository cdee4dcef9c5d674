"""The events of a standard MIDI file, in seconds. mido drops or refuses too many legal ones."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError

NOTE_OFF, NOTE_ON, CONTROL, BEND = 0x80, 0x90, 0xB0, 0xE0
_TEMPO, _PORT, _END_OF_TRACK = 0x51, 0x21, 0x2F  # kinds of meta events
_DATA_BYTES = {0xC0: 1, 0xD0: 1, 0xF1: 1, 0xF2: 2, 0xF3: 1}  # else 2 on a channel, and 0 beyond
_FRAME_RATES = {24: 24, 25: 25, 29: 30_000 / 1001, 30: 30}
_DEFAULT_TEMPO = 500_000  # µs per beat


class MidiEvent(NamedTuple):
    """A channel message, with its two data bytes."""

    time: float
    kind: int
    channel: int  # 16 for each port
    first: int
    second: int


def is_midi(start: bytes) -> bool:
    """Whether a file that begins with `start` is MIDI or RMID."""
    return start[:4] == b"MThd" or (start[:4], start[8:12]) == (b"RIFF", b"RMID")


def read_events(path: Path) -> list[MidiEvent]:
    """Notes, controllers and bends of all tracks, in order."""
    content = path.read_bytes()
    start = content.find(b"MThd", 0, 4096)  # after RIFF's chunks, or a MacBinary header
    if start < 0 or len(content) < start + 14:
        raise PitchpriorError(f"{path}: it has no MIDI header. Export it again.")
    size, form, promised, division = struct.unpack_from(">IHHH", content, start + 4)
    tracks: list[list[MidiEvent]] = []
    whole = True
    for body, stated in _track_chunks(content, start + 8 + size):
        tracks.append([])
        try:
            tracks[-1].extend(_track_events(body))
            whole &= len(body) == stated
        except IndexError:
            whole = False
    if not tracks:
        raise PitchpriorError(f"{path}: the MIDI file has no track. Export it again.")
    if form == 2 and sum(any(e.kind == NOTE_ON for e in track) for track in tracks) > 1:
        raise PitchpriorError(
            f"{path}: it is MIDI of type 2, whose tracks are separate pieces. Export one of them."
        )
    if not whole:
        warn(f"{path}: a track is cut short or damaged, so its later notes are missing.")
    elif len(tracks) < promised:
        warn(f"{path}: it promises {promised} tracks and holds {len(tracks)}, which are used.")
    return _timed(
        path, sorted((e for track in tracks for e in track), key=lambda e: e.time), division
    )


def _track_chunks(content: bytes, at: int) -> Iterator[tuple[bytes, int]]:
    """Each body, with its stated size. Unknown chunks and padding are skipped."""
    while 0 <= at <= len(content) - 8:
        name, size = struct.unpack_from(">4sI", content, at)
        if name == b"MTrk":
            yield content[at + 8 : at + 8 + size], size
        sound = name == b"MTrk" or (name.isalnum() and at + 8 + size <= len(content))
        at = at + 8 + size if sound else content.find(b"MTrk", at + 1)


def _track_events(body: bytes) -> Iterator[MidiEvent]:
    """In ticks. A tempo is an event whose `first` is µs per beat. Damage raises IndexError."""
    at = tick = running = port = 0

    def quantity() -> int:
        nonlocal at
        value = 0
        for _ in range(4):
            value, at = value << 7 | body[at] & 127, at + 1
            if body[at - 1] < 128:
                return value
        raise IndexError

    while at < len(body):
        tick += quantity()
        status, at = (body[at], at + 1) if body[at] > 127 else (running, at)
        if not status:
            raise IndexError
        if status in (0xFF, 0xF0, 0xF7):  # these leave the running status alone, as players do
            meta, at = (body[at], at + 1) if status == 0xFF else (None, at)
            size = quantity()
            data, at = body[at : at + size], at + size
            if at > len(body):
                raise IndexError
            if meta == _END_OF_TRACK:
                return
            if meta == _TEMPO and size == 3 and any(data):
                yield MidiEvent(tick, _TEMPO, 0, int.from_bytes(data), 0)
            port = data[0] if meta == _PORT and data else port
        elif status > 0xF0:
            at += _DATA_BYTES.get(status, 0)
        else:
            running, kind = status, status & 0xF0
            if kind in (NOTE_OFF, NOTE_ON, CONTROL, BEND):
                first, second = min(body[at], 127), min(body[at + 1], 127)
                kind = NOTE_OFF if kind == NOTE_ON and not second else kind
                yield MidiEvent(tick, kind, 16 * port + (status & 15), first, second)
            at += _DATA_BYTES.get(status & 0xF0, 2)


def _timed(path: Path, events: list[MidiEvent], division: int) -> list[MidiEvent]:
    smpte = division >= 0x8000  # frames a second and ticks a frame, whatever the tempo
    ticks = _FRAME_RATES.get(256 - (division >> 8), 0) * (division & 255) if smpte else division
    if not ticks:
        raise PitchpriorError(f"{path}: its header gives no valid unit of time. Export it again.")
    tick_s = 1 / ticks if smpte else _DEFAULT_TEMPO / 1e6 / ticks
    timed, since_tick, since_s = [], 0.0, 0.0
    for event in events:
        seconds = since_s + (event.time - since_tick) * tick_s
        if event.kind != _TEMPO:
            timed.append(event._replace(time=seconds))
        elif not smpte:
            since_tick, since_s, tick_s = event.time, seconds, event.first / 1e6 / ticks
    return timed
