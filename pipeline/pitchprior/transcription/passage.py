"""A part of a recording, which is analysed alone and keeps the whole recording's clock."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.core.transcription import Transcription
from pitchprior.io.audio import open_audio
from pitchprior.spectral.clip import shifted

_CONTEXT_S = 5.0  # is heard on either side, or a cut through a note would sound like an onset


@dataclass(frozen=True)
class Passage:
    """From `start` to `end`, in seconds. By default it is the whole recording."""

    start: float = 0.0
    end: float = math.inf

    def open(self, path: Path) -> Audio:
        """Its audio with some context, which is what an engine is to be given."""
        audio = open_audio(path, span=(self.start - self._lead_s, self.end + _CONTEXT_S))
        if self.start and audio.duration <= self._lead_s:
            raise PitchpriorError(
                f"{path}: it ends before {self.start:g} s. Give an earlier --start."
            )
        return audio

    def sound(self, opened: Audio) -> Audio:
        """What `open` gave, without the context."""
        return opened if self == WHOLE else opened.derived(self._trimmed(opened.blocks()))

    def notes(self, notes: Iterable[Note]) -> list[Note]:
        """Those that start within it, cut at its end. They are on the recording's clock."""
        inside = (note for note in notes if self.start <= note.start < self.end)
        return [note if note.end <= self.end else replace(note, end=self.end) for note in inside]

    def placed(self, found: list[Note]) -> list[Note]:
        """As `notes`, of those that an engine found in what `open` gave."""
        return self.notes(shifted(found, self.start - self._lead_s) if self.start else found)

    def stems(self, found: Transcription) -> Iterator[Array]:
        """Those of what `open` gave, without the context."""
        return self._trimmed(found.stems())

    @property
    def _lead_s(self) -> float:
        return min(_CONTEXT_S, self.start)

    def _trimmed(self, blocks: Iterable[Array]) -> Iterator[Array]:
        skipped, left = round(self._lead_s * RATE), (self.end - self.start) * RATE
        for block in blocks:
            kept = block[..., skipped:][..., : round(min(left, block.shape[-1]))]
            skipped, left = max(skipped - block.shape[-1], 0), left - kept.shape[-1]
            yield kept


WHOLE = Passage()
