"""A parser for standard MIDI files, since mido drops or refuses too many legal events."""

import struct
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.damage import report_damage
from pitchprior.core.errors import PitchpriorError
from pitchprior.io.limits import MAX_DURATION_S

NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, BEND, SYSTEM = 0x80, 0x90, 0xB0, 0xC0, 0xE0, 0xF0
_TEMPO, _PORT, _END_OF_TRACK = 0x51, 0x21, 0x2F  # kinds of meta events
_DATA_BYTES = {0xC0: 1, 0xD0: 1, 0xF1: 1, 0xF2: 2, 0xF3: 1}  # else 2 on a channel, and 0 beyond
_KEPT = frozenset((NOTE_OFF, NOTE_ON, CONTROL, BEND))
_FRAME_RATES = {24: 24, 25: 25, 29: 30_000 / 1001, 30: 30}
_DEFAULT_TEMPO = 500_000  # µs per quarter note


class MidiEvent(NamedTuple):
    """A channel message, with its two data bytes."""

    time: float
    kind: int
    channel: int  # 16 * port + channel, both from 0
    first: int
    second: int


class Meta(NamedTuple):
    """A meta event, a SYSTEM exclusive message, or a PROGRAM change (data: channel, program)."""

    tick: int
    kind: int
    data: bytes


@dataclass(frozen=True, eq=False)
class TickClock:
    """A file's tempo map: from `ticks[i]`, which is at `seconds[i]`, a tick lasts `tick_s[i]` s."""

    ticks: Array
    seconds: Array
    tick_s: Array
    per_quarter: int | None  # ticks per quarter note, or None for a file in SMPTE time

    def seconds_at(self, ticks: Array) -> Array:
        """Convert ticks to times in seconds."""
        index = np.searchsorted(self.ticks, ticks, "right") - 1
        return self.seconds[index] + (ticks - self.ticks[index]) * self.tick_s[index]

    def ticks_at(self, seconds: Array) -> Array:
        """Convert times in seconds to fractional ticks."""
        index = np.searchsorted(self.seconds, seconds, "right") - 1
        return self.ticks[index] + (seconds - self.seconds[index]) / self.tick_s[index]


class MidiFile(NamedTuple):
    """A parsed file: each track's notes, controllers and bends in order, and its meta events."""

    events: list[list[MidiEvent]]
    metas: list[list[Meta]]
    clock: TickClock


def is_midi(start: bytes) -> bool:
    """Return whether a file that begins with `start` is MIDI or RMID."""
    return start[:4] == b"MThd" or (start[:4], start[8:12]) == (b"RIFF", b"RMID")


def read_file(path: Path) -> MidiFile:
    """Parse a MIDI file. An overlong one is refused before the slow step of building its events."""
    content = path.read_bytes()
    start = content.find(b"MThd", 0, 4096)  # after RIFF's chunks, or a MacBinary header
    if start < 0 or len(content) < start + 14:
        raise PitchpriorError(f"{path}: the file has no MIDI header. Export it as MIDI again.")
    size, form, promised, division = struct.unpack_from(">IHHH", content, start + 4)
    tracks: list[Array] = []  # [events, 2], as `_scan` packs them
    metas: list[list[Meta]] = []
    whole = True
    for body, stated in _track_chunks(content, start + 8 + size):
        packed = array("q")
        metas.append([])
        try:
            _scan(body, packed, metas[-1])
            whole &= len(body) == stated
        except IndexError:
            whole = False
        tracks.append(np.frombuffer(packed, np.int64).reshape(-1, 2))
    if not tracks:
        raise PitchpriorError(f"{path}: the MIDI file has no track. Export it again.")
    note_ticks = (track[(track[:, 1] >> 16 & 255) <= NOTE_ON, 0] for track in tracks)
    last_ticks = [int(ticks.max(initial=-1)) for ticks in note_ticks]
    if form == 2 and sum(tick >= 0 for tick in last_ticks) > 1:
        raise PitchpriorError(
            f"{path}: the tracks of this type 2 MIDI file are separate pieces. Export only one."
        )
    clock = _clock(path, metas, division)
    if (end_s := clock.seconds_at(np.array(max(*last_ticks, 0)))) > MAX_DURATION_S:
        raise PitchpriorError(
            f"{path}: the music ends at {end_s:g} s, over the limit of {MAX_DURATION_S // 3600} "
            "hours. Split the file."
        )
    if not whole:
        report_damage(f"{path}: a track is cut short or damaged", "Its later notes are missing")
    elif len(tracks) < promised:
        report_damage(
            f"{path}: the header promises {promised} tracks, but the file has only {len(tracks)}",
            "Using the tracks that are present",
        )
    return MidiFile([_events(track, clock) for track in tracks], metas, clock)


def _track_chunks(content: bytes, at: int) -> Iterator[tuple[bytes, int]]:
    """Yield each track's bytes and its stated size. Unknown chunks and padding are skipped."""
    while 0 <= at <= len(content) - 8:
        name, size = struct.unpack_from(">4sI", content, at)
        if name == b"MTrk":
            yield content[at + 8 : at + 8 + size], size
        is_chunk = name == b"MTrk" or (name.isalnum() and at + 8 + size <= len(content))
        at = at + 8 + size if is_chunk else content.find(b"MTrk", at + 1)


def _scan(body: bytes, packed: array, metas: list[Meta]) -> None:
    """Parse a track into `metas` and `packed`. Damage raises an IndexError.

    `packed` gets two numbers per message: the tick, and the channel, kind and data as one integer.
    """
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
        if body[at] < 128:  # a one-byte delta time, the common case
            tick, at = tick + body[at], at + 1
        else:
            tick += quantity()
        status, at = (body[at], at + 1) if body[at] > 127 else (running, at)
        if not status:
            raise IndexError
        if status < 0xF0:
            running, kind, channel = status, status & 0xF0, 16 * port + (status & 15)
            if kind in _KEPT:
                message = channel << 24 | kind << 16 | body[at] << 8 | body[at + 1]
                packed.extend((tick, message))
            elif kind == PROGRAM:
                metas.append(Meta(tick, PROGRAM, bytes([status & 15, body[at] & 127])))
            at += _DATA_BYTES.get(kind, 2)
        elif status in (0xFF, 0xF0, 0xF7):  # these leave the running status alone, as players do
            meta, at = (body[at], at + 1) if status == 0xFF else (None, at)
            size = quantity()
            data, at = body[at : at + size], at + size
            if at > len(body):
                raise IndexError
            if meta == _END_OF_TRACK:
                return
            if meta is None or meta < 128:
                metas.append(Meta(tick, SYSTEM if meta is None else meta, data))
            port = data[0] if meta == _PORT and data else port
        else:
            at += _DATA_BYTES.get(status, 0)


def _events(packed: Array, clock: TickClock) -> list[MidiEvent]:
    ticks, messages = packed.T
    first, second = (np.minimum(messages >> shift & 255, 127) for shift in (8, 0))
    kinds = messages >> 16 & 255
    kinds[(kinds == NOTE_ON) & (second == 0)] = NOTE_OFF
    columns = clock.seconds_at(ticks), kinds, messages >> 24, first, second
    return list(map(MidiEvent, *(column.tolist() for column in columns)))


def _clock(path: Path, metas: list[list[Meta]], division: int) -> TickClock:
    smpte = division >= 0x8000  # frames a second and ticks a frame, whatever the tempo
    count = _FRAME_RATES.get(256 - (division >> 8), 0) * (division & 255) if smpte else division
    if not count:
        raise PitchpriorError(f"{path}: the MIDI header has no valid time unit. Export it again.")
    tempos = {0: 1_000_000 if smpte else _DEFAULT_TEMPO}
    for tick, kind, data in (meta for track in metas for meta in track):
        if kind == _TEMPO and len(data) == 3 and any(data) and not smpte:
            tempos[tick] = int.from_bytes(data)
    ticks, microseconds = np.array(sorted(tempos.items())).T
    tick_s = microseconds / 1e6 / count
    seconds = np.r_[0, np.cumsum(np.diff(ticks) * tick_s[:-1])]
    return TickClock(ticks, seconds, tick_s, None if smpte else division)
