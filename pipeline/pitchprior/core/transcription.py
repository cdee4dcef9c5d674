"""What an engine makes of a whole recording."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note


@dataclass(frozen=True, eq=False)
class Transcription:
    """A recording's notes, and a function that separates their pitches on demand."""

    notes: list[Note]
    separate: Callable[["Transcription"], Iterator[Array]]
    cents: float = 0.0  # how far the recording is tuned above the instrument
    modelled: list[int] | None = None  # the pitches of an engine that separates silent ones too

    @classmethod
    def of_silence(cls) -> "Transcription":
        """With no notes and no stems."""
        return cls([], lambda _: iter(()))

    @property
    def stem_pitches(self) -> list[int]:
        """The rows of `stems`."""
        return self.modelled or sorted({note.pitch for note in self.notes})

    def stems(self) -> Iterator[Array]:
        """Each pitch's audio at RATE, as consecutive blocks [stem_pitches, samples]."""
        return self.separate(self)
