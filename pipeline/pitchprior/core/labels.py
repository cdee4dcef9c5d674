"""The content of a label file: notes, or the pitches of each frame. Pitches may be fractional."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import FRAME_S, Note, first_frame

Chord = tuple[float, ...]  # MIDI numbers
_MAX_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Frames:
    """Frame-level labels: the pitches `chords[indices[i]]` sound at `times[i]`, in seconds."""

    times: Array
    indices: Array
    chords: list[Chord]  # equal frames share a chord, to save memory

    @classmethod
    def of(cls, notes: Sequence[Note], times: Array) -> "Frames":
        """Sample `notes` at `times`. A note sounds if start <= time < end; a unison counts once."""
        edges = np.searchsorted(times + 1e-8, [(n.start, n.end) for n in notes]).reshape(-1, 2)
        changes = np.unique(np.r_[0, edges.ravel()])
        sounding: list[set[float]] = [set() for _ in changes]
        for note, (first, stop) in zip(notes, np.searchsorted(changes, edges).tolist()):
            for pitches in sounding[first:stop]:
                pitches.add(note.pitch)
            if first < stop and len(sounding[first]) > _MAX_AT_ONCE:
                raise PitchpriorError(
                    f"more than {_MAX_AT_ONCE} pitches sound at once at {note.start:g} s. "
                    "Check the notes' end times."
                )
        indices = np.searchsorted(changes, np.arange(len(times)), "right") - 1
        return cls(times, indices, [tuple(sorted(pitches)) for pitches in sounding])

    def at(self, times: Array) -> "Frames":
        """Resample to `times` as mir_eval does: the nearest frame, or silence beyond the ends."""
        silence = len(self.chords)
        nearest = np.searchsorted((self.times[1:] + self.times[:-1]) / 2, times)
        inside = (times >= self.times[0] - 1e-8) & (times <= self.times[-1] + 1e-8)
        return Frames(times, np.where(inside, self.indices[nearest], silence), [*self.chords, ()])


def frame_times(end: float) -> Array:
    """Return times in seconds, every 10 ms from 0 to `end`."""
    return FRAME_S * np.arange(first_frame(end) + 1)


@dataclass(frozen=True, eq=False)
class Labels:
    """The content of one label file, and its name for messages."""

    content: list[Note] | Frames
    name: str = ""
    unit_assumed: bool = False  # no time unit was stated, so seconds are assumed

    @property
    def end(self) -> float:
        """The time of the last note end or frame, in seconds."""
        if isinstance(self.content, Frames):
            return float(self.content.times[-1])
        return max((note.end for note in self.content), default=0.0)

    @property
    def pace(self) -> float:
        """The median length of a note or of a frame, in seconds."""
        if isinstance(self.content, Frames):
            return float(np.median(np.diff(self.content.times)))
        return float(np.median([note.end - note.start for note in self.content] or [0]))

    @property
    def median_pitch(self) -> float | None:
        """The median pitch as a MIDI number, or None if nothing sounds."""
        if isinstance(self.content, Frames):
            pitches = [pitch for chord in self.content.chords for pitch in chord]
        else:
            pitches = [note.pitch for note in self.content]
        return float(np.median(pitches)) if pitches else None
