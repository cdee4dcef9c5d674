"""Audio with its notes: what templates are fitted to, and networks trained on."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pitchprior.core.arrays import Array, block_power
from pitchprior.core.audio import RATE
from pitchprior.core.notes import Note

LOUDNESS_BLOCK = RATE // 10


@dataclass(frozen=True, eq=False)
class Clip:
    """Audio at RATE, with all its notes. A note that was already sounding has a negative start."""

    samples: Array
    notes: list[Note]

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return len(self.samples) / RATE

    def cut(self, start: float, stop: float) -> "Clip":
        """Return the part from `start` to `stop` in seconds, with its notes timed from `start`."""
        notes = [note for note in self.notes if note.end > start and note.start < stop]
        return Clip(self.samples[round(start * RATE) : round(stop * RATE)], shifted(notes, -start))

    def split(self, longest_s: float) -> list["Clip"]:
        """Split the clip into the fewest equal parts of at most `longest_s` seconds."""
        edges = np.linspace(0, self.duration, int(np.ceil(self.duration / longest_s)) + 1)
        return [self.cut(start, stop) for start, stop in pairwise(edges)]

    def normalised(self) -> "Clip":
        """Return a copy scaled to a `loudness` of 1."""
        scale = loudness(block_power(self.samples.astype(float), LOUDNESS_BLOCK))
        return Clip((self.samples / scale).astype(np.float32), self.notes)


def shifted(notes: list[Note], seconds: float = 0.0, semitones: int = 0) -> list[Note]:
    """Return copies of `notes` that are `seconds` later and `semitones` higher."""
    return [
        replace(n, start=n.start + seconds, end=n.end + seconds, pitch=n.pitch + semitones)
        for n in notes
    ]


def loudness(powers: Array) -> float:
    """Return the typical amplitude of blocks with these mean powers. Silent blocks do not count."""
    return float(powers.sum() / np.sqrt(powers).sum()) if powers.any() else 1.0
