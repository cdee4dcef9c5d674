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
    """One note of a transcription or of a label file.

    Attributes:
        start: the onset time in seconds.
        end: the offset time in seconds.
        pitch: a MIDI number, with C4 = 60.
        velocity: the MIDI velocity from 1 to 127, or None if it is unknown.
        confidence: the probability that the note is correct, or None if it is unknown.
    """

    start: float
    end: float
    pitch: int
    velocity: int | None = None
    confidence: float | None = None


@dataclass(frozen=True)
class Event:
    """The start or the end of a note, as reported during live transcription.

    Attributes:
        event: "on" for a start, or "off" for an end.
        pitch: a MIDI number.
        time_s: when the note started or ended, in seconds from the start of the input.
        heard_s: how many seconds of input had been used when the event was decided.
        velocity: the note's MIDI velocity, from 1 to 127.
    """

    event: Literal["on", "off"]
    pitch: int
    time_s: float
    heard_s: float
    velocity: int


class NoteRecorder:
    """Pairs the "on" and "off" events of live transcription into notes."""

    def __init__(self) -> None:
        self.ended: list[Note] = []
        self.held: dict[int, Event] = {}  # the "on" event of each sounding note, by pitch
        self._heard_s = 0.0

    def add(self, event: Event) -> None:
        """Record the next event."""
        self._heard_s = event.heard_s
        if event.event == "on":
            self.held[event.pitch] = event
        elif start := self.held.pop(event.pitch, None):
            self.ended.append(Note(start.time_s, event.time_s, start.pitch, start.velocity))

    def notes(self, now: float = 0.0) -> list[Note]:
        """Return the notes by onset. Held ones end at `now`, or at the latest event if later."""
        now = max(now, self._heard_s)
        held = (Note(on.time_s, now, on.pitch, on.velocity) for on in self.held.values())
        return sorted([*self.ended, *held])


def pitch_to_hz(pitch: Pitches) -> Pitches:
    """Convert a fractional MIDI number, or an array of them, to hertz at A440."""
    return 440.0 * 2 ** ((pitch - 69) / 12)


def hz_to_pitch(hz: float) -> float:
    """Convert a frequency in hertz to a fractional MIDI number at A440."""
    return float(69 + 12 * np.log2(hz / 440.0))


def pitch_name(pitch: int) -> str:
    """Return the name of a MIDI pitch, such as "C#4" for 61."""
    return f"{_NAMES[pitch % 12]}{pitch // 12 - 1}"


def velocity_of(amplitude: float) -> int:
    """Convert an amplitude, relative to the recording's typical one, to a MIDI velocity."""
    return min(127, max(1, round(72 * amplitude**0.5)))  # synthesisers square the velocity


def first_frame(time: float, step: float = FRAME_S) -> int:
    """Return the index of the first frame at or after `time`, tolerating rounding errors."""
    return max(0, int(np.ceil(time / step - 1e-6)))


def piano_roll(
    notes: Iterable[Note], pitches: Sequence[int], frames: int, step: float = FRAME_S
) -> Array:
    """Return a boolean roll [pitches, frames]. Frame i is on if start <= i * step < end."""
    rows = {pitch: row for row, pitch in enumerate(pitches)}
    roll = np.zeros((len(pitches), frames), dtype=bool)
    for note in notes:
        if note.pitch in rows:
            span = slice(first_frame(note.start, step), first_frame(note.end, step))
            roll[rows[note.pitch], span] = True
    return roll


@dataclass(frozen=True, eq=False)
class Contour:
    """The pitch contour of one note.

    Attributes:
        times: in seconds, 10 ms apart.
        pitches: fractional MIDI numbers at the reference pitch, one for each time.
    """

    times: Array
    pitches: Array
