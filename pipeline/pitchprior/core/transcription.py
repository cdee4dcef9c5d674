"""The result of running an engine on a whole recording."""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note


@dataclass(frozen=True, eq=False)
class Transcription:
    """A recording's notes, and a function that separates their pitches on demand."""

    notes: list[Note]
    separate: Callable[["Transcription"], Iterator[Array]]
    cents: float = 0.0  # how far the recording is tuned above the instrument
    modelled: list[int] | None = None  # set if the engine also separates pitches with no notes

    @classmethod
    def of_silence(cls) -> "Transcription":
        """Return a transcription with no notes and no stems."""
        return cls([], lambda _: iter(()))

    @property
    def stem_pitches(self) -> list[int]:
        """The MIDI pitch of each row of `stems`."""
        return self.modelled or sorted({note.pitch for note in self.notes})

    def stems(self) -> Iterator[Array]:
        """Yield each pitch's audio at RATE, as consecutive blocks [stem_pitches, samples]."""
        return self.separate(self)

    def within(self, pitches: Container[int]) -> "Transcription":
        """Keep only the notes and stems of `pitches`. Separation still accounts for all notes."""
        outside = [note for note in self.notes if note.pitch not in pitches]

        def separate(kept: Transcription) -> Iterator[Array]:
            whole = replace(self, notes=sorted(kept.notes + outside))
            rows = np.searchsorted(whole.stem_pitches, kept.stem_pitches)
            return (block[rows] for block in whole.stems())

        notes = [note for note in self.notes if note.pitch in pitches]
        modelled = self.modelled and [pitch for pitch in self.modelled if pitch in pitches]
        return Transcription(notes, separate, self.cents, modelled)
