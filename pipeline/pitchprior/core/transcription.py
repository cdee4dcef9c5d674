"""What an engine makes of a whole recording."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note


@dataclass(frozen=True, eq=False)
class Transcription:
    notes: list[Note]
    stem_pitches: list[int]
    stems: Callable[[], Iterator[Array]]  # consecutive blocks, [stem_pitches, samples]
    cents: float = 0.0  # how far the recording is tuned above the instrument

    @classmethod
    def of_silence(cls) -> "Transcription":
        return cls([], [], lambda: iter(()))
