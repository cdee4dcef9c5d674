"""A passage of a recording, which is analysed alone but keeps the whole recording's times."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE, Audio
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.io.audio import open_audio
from pitchprior.spectral.clip import shifted

_CONTEXT_S = 5.0  # analysed on each side, so that a cut through a note is not taken for an onset


@dataclass(frozen=True)
class Passage:
    """The part of a recording from `start` to `end` seconds. The default is all of it."""

    start: float = 0.0
    end: float = math.inf

    def open(self, path: Path) -> Audio:
        """Decode the passage with some context on each side, as the input for an engine."""
        audio = open_audio(path, span=(self.start - self._lead_s, self.end + _CONTEXT_S))
        if self.start and audio.duration <= self._lead_s:
            raise PitchpriorError(
                f"{path}: the recording ends before {self.start:g} s. Give an earlier --start."
            )
        return audio

    def select(self, notes: Iterable[Note]) -> list[Note]:
        """Keep the notes that start within the passage, and cut them off at its end."""
        inside = (note for note in notes if self.start <= note.start < self.end)
        return [note if note.end <= self.end else replace(note, end=self.end) for note in inside]

    def place(self, found: list[Note]) -> list[Note]:
        """Shift notes found in the audio from `open` to the recording's times, and `select`."""
        return self.select(shifted(found, self.start - self._lead_s) if self.start else found)

    def trim(self, audio: Audio) -> Audio:
        """Remove the context from audio that `open` returned."""
        return audio if self == WHOLE else audio.derived(self.trim_blocks(audio.blocks()))

    def trim_blocks(self, blocks: Iterable[Array]) -> Iterator[Array]:
        """Remove the context from consecutive blocks [..., samples], such as those of stems."""
        skipped, left = round(self._lead_s * RATE), (self.end - self.start) * RATE
        for block in blocks:
            kept = block[..., skipped:][..., : round(min(left, block.shape[-1]))]
            skipped, left = max(skipped - block.shape[-1], 0), left - kept.shape[-1]
            yield kept

    @property
    def _lead_s(self) -> float:
        return min(_CONTEXT_S, self.start)


WHOLE = Passage()
