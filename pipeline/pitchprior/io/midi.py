"""The notes of a standard MIDI file."""

import io
from collections.abc import Iterator
from pathlib import Path

import mido

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note

_DRUM_CHANNEL = 9
_SUSTAIN, _ALL_NOTES_OFF = 64, (120, 123)
_DEFAULT_TEMPO = 500_000  # µs per beat


def read_midi(path: Path, pedal: bool) -> list[Note]:
    """Notes of all tracks but drums. A note ends when its pitch is struck again on its channel.

    With `pedal`, a key released under the sustain pedal sounds until the pedal is lifted.
    """
    notes: list[Note] = []
    sounding: dict[tuple[int, int], tuple[float, int]] = {}  # (channel, pitch): start, velocity
    held: dict[tuple[int, int], int] = {}  # strikes that still await their note-off
    pedalled: set[int] = set()
    time, instant = 0.0, 0

    def end(key: tuple[int, int]) -> None:
        start, velocity = sounding.pop(key)
        if time > start:
            notes.append(Note(start, time, key[1], velocity))

    for time, message in _timed_messages(path):
        channel = getattr(message, "channel", _DRUM_CHANNEL)
        if channel == _DRUM_CHANNEL:
            continue
        if message.type == "note_on" and message.velocity:
            key = (channel, message.note)
            if key in sounding:
                end(key)
            sounding[key], held[key] = (time, message.velocity), held.get(key, 0) + 1
        elif message.type in ("note_on", "note_off"):
            key = (channel, message.note)
            held[key] = max(held.get(key, 0) - 1, 0)
            if key in sounding and not held[key] and channel not in pedalled:
                instant += sounding[key][0] == time
                end(key)
        elif message.type == "control_change":
            if message.control in _ALL_NOTES_OFF:
                held = {key: count for key, count in held.items() if key[0] != channel}
            elif message.control == _SUSTAIN and pedal:
                (pedalled.add if message.value >= 64 else pedalled.discard)(channel)
            if channel not in pedalled:
                for key in [key for key in sounding if key[0] == channel and not held.get(key)]:
                    end(key)
    for key in list(sounding):
        end(key)
    if instant:
        warn(f"{path}: {instant} notes have no length, and are left out.")
    return notes


def _timed_messages(path: Path) -> Iterator[tuple[float, mido.Message]]:
    try:
        file = mido.MidiFile(file=io.BytesIO(path.read_bytes()), clip=True)
    except Exception as error:  # mido raises many kinds, some of them bare
        raise PitchpriorError(
            f"{path}: the MIDI file is damaged ({error or 'it ends early'}). Export it again."
        ) from error
    if file.type not in (0, 1) or file.ticks_per_beat <= 0:
        raise PitchpriorError(
            f"{path}: only MIDI of type 0 or 1, timed in beats, is read. Export it as type 1."
        )
    time, tempo = 0.0, _DEFAULT_TEMPO
    for message in mido.merge_tracks(file.tracks, skip_checks=True):
        time += mido.tick2second(message.time, file.ticks_per_beat, tempo)
        if message.type == "set_tempo":
            tempo = message.tempo
        yield time, message
