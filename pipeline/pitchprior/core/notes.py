"""Notes and pitches. Times are seconds; pitches are MIDI numbers, with C4 = 60."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from pitchprior.core.arrays import Array

Pitches = TypeVar("Pitches", float, Array)
FRAME_S = 0.01  # the step at which piano rolls are scored
_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")


@dataclass(frozen=True, order=True)
class Note:
    """One note.

    Attributes:
        start: in seconds.
        end: in seconds.
        pitch: a MIDI number, with C4 = 60.
        velocity: from 1 to 127, where it is known.
        confidence: the probability that the note is right, where it is known.
    """

    start: float
    end: float
    pitch: int
    velocity: int | None = None
    confidence: float | None = None


@dataclass(frozen=True)
class Event:
    """The start or the end of a note, in the live mode.

    Attributes:
        event: "on" or "off".
        pitch: a MIDI number.
        time_s: when it happened.
        heard_s: how much of the input had been used when it was decided.
        velocity: of its note, from 1 to 127.
    """

    event: Literal["on", "off"]
    pitch: int
    time_s: float
    heard_s: float
    velocity: int


class NoteRecorder:
    """Pairs the live mode's events into notes."""

    def __init__(self) -> None:
        self.ended: list[Note] = []
        self.held: dict[int, Event] = {}  # the start of each note that sounds, by pitch
        self._heard_s = 0.0

    def add(self, event: Event) -> None:
        """Take the next event."""
        self._heard_s = event.heard_s
        if event.event == "on":
            self.held[event.pitch] = event
        elif start := self.held.pop(event.pitch, None):
            self.ended.append(Note(start.time_s, event.time_s, start.pitch, start.velocity))

    def notes(self, now: float = 0.0) -> list[Note]:
        """In order of their start. Those that still sound end `now`, or with the last event."""
        now = max(now, self._heard_s)
        held = (Note(on.time_s, now, on.pitch, on.velocity) for on in self.held.values())
        return sorted([*self.ended, *held])


def pitch_to_hz(pitch: Pitches) -> Pitches:
    """At A440, of a fractional MIDI number or an array of them."""
    return 440.0 * 2 ** ((pitch - 69) / 12)


def hz_to_pitch(hz: float) -> float:
    """The fractional MIDI number at A440."""
    return float(69 + 12 * np.log2(hz / 440.0))


def pitch_name(pitch: int) -> str:
    """Such as "C#4"."""
    return f"{_NAMES[pitch % 12]}{pitch // 12 - 1}"


def velocity_of(amplitude: float) -> int:
    """The MIDI velocity of an amplitude over the recording's typical one. Players square it."""
    return min(127, max(1, round(72 * amplitude**0.5)))


def first_frame(time: float, step: float = FRAME_S) -> int:
    """Index of the first frame at or after `time`, safe from rounding in time / step."""
    return max(0, int(np.ceil(time / step - 1e-6)))


def piano_roll(
    notes: Iterable[Note], pitches: Sequence[int], frames: int, step: float = FRAME_S
) -> Array:
    """Boolean [pitches, frames]: frame i is on where start <= i * step < end."""
    rows = {pitch: row for row, pitch in enumerate(pitches)}
    roll = np.zeros((len(pitches), frames), dtype=bool)
    for note in notes:
        if note.pitch in rows:
            span = slice(first_frame(note.start, step), first_frame(note.end, step))
            roll[rows[note.pitch], span] = True
    return roll


@dataclass(frozen=True, eq=False)
class Contour:
    """How one note's pitch moves.

    Attributes:
        times: in seconds, 10 ms apart.
        pitches: fractional MIDI numbers at the reference pitch, one for each time.
    """

    times: Array
    pitches: Array
