"""The paper's recordings: three notes alone and in chords, in slots of equal length."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.notes import Note
from pitchprior.core.synthesis import render
from pitchprior.experiment.config.values import Section
from pitchprior.experiment.data.dataset import SYNTHETIC, Dataset, Excerpt, Sound, Spans
from pitchprior.experiment.data.isolation import self_contained
from pitchprior.experiment.data.listing import RemoteFile
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.io.audio import open_audio

_REMEDY = "Connect to the network, or set PITCHPRIOR_DATA_MIRROR to a folder that holds it"
_AUTHORS = "https://raw.githubusercontent.com/PabloAlvarado/"


class SlotNote(Section):
    """One of the paper's notes, timed within its slot."""

    pitch: int = Field(ge=0, le=127)
    start_s: NonNegativeFloat
    end_s: PositiveFloat
    stem: RemoteFile | None = None


class SlotRecording(Section):
    """An entry of `recordings`."""

    mixture: RemoteFile
    notes: list[SlotNote]


class SlotProtocol(Section):
    """The section `protocol`: which pitches sound in each slot of the paper's recordings."""

    slot_s: PositiveFloat
    slots: list[list[int]]
    pair_slots: list[NonNegativeInt]


class Triads(DataSource):
    """One of the paper's recordings, and its protocol."""

    protocol: SlotProtocol
    recording: SlotRecording

    def is_public(self) -> bool:
        """If it is from the authors' repositories. A user may put their own in its place."""
        return (self.recording.mixture.url or "").startswith(_AUTHORS)

    def load(self) -> tuple[Dataset, Truth]:
        """Unless `download.strict`, the data set `synthetic` takes the place of a missing one."""
        samples, stems = None, {}
        try:
            samples = self._read(self.recording.mixture)
            stems = {n.pitch: self._read(n.stem) for n in self.recording.notes if n.stem}
        except UnavailableError as error:
            if self.download.strict:
                raise PitchpriorError(
                    f"{error}. {_REMEDY}, or set download.strict to false to go on without it."
                ) from error
            if samples is None:
                warn(
                    f"{error}.\nThis run is on data={SYNTHETIC}, and reproduces nothing. {_REMEDY}."
                )
                return self._synthesised()
            warn(f"{error}.\nSeparation is not scored without the stems. {_REMEDY}.")
        return self._with_audio(self.name, self.recording.mixture.sha256, samples, stems)

    def _duration(self) -> float:
        return self.protocol.slot_s * len(self.protocol.slots)

    def _read(self, file: RemoteFile) -> Array:
        return open_audio(self.fetch(file)).read(0, round(self._duration() * RATE))

    def _notes(self) -> list[Note]:
        slot = self.protocol.slot_s
        return sorted(
            Note(round(i * slot + note.start_s, 4), round(i * slot + note.end_s, 4), note.pitch)
            for i, pitches in enumerate(self.protocol.slots)
            for note in self.recording.notes
            if note.pitch in pitches
        )

    def _synthesised(self) -> tuple[Dataset, Truth]:
        stems = {
            pitch: render([n for n in self._notes() if n.pitch == pitch], self._duration(), RATE)
            for pitch in sorted(note.pitch for note in self.recording.notes)
        }
        samples = np.sum(list(stems.values()), axis=0).astype(np.float32)
        return self._with_audio(SYNTHETIC, hashlib.sha256(samples.data).hexdigest(), samples, stems)

    def _with_audio(
        self, name: str, sha256: str, samples: Array, stems: dict[int, Array]
    ) -> tuple[Dataset, Truth]:
        notes, slots = self._notes(), self.protocol.pair_slots
        recording = self_contained(Sound(name, samples), notes, f"recordings.{self.name}")
        pair = sorted({pitch for i in slots for pitch in self.protocol.slots[i]})
        tests = recording.tests | {"pair": Excerpt(pair, _spans(slots, self.protocol.slot_s))}
        dataset = Dataset(name, sha256, [replace(recording, tests=tests)], settings={"data": name})
        return dataset, Truth([notes], stems)


class SyntheticTriads(Triads):
    """The notes of one of those recordings, on a synthetic plucked string. It needs no download."""

    def load(self) -> tuple[Dataset, Truth]:
        """It is rendered anew each time."""
        return self._synthesised()


def _spans(slots: Sequence[int], slot_s: float) -> Spans:
    spans: Spans = []
    for index in sorted(slots):
        start = spans.pop()[0] if index - 1 in slots else index * slot_s
        spans.append([start, (index + 1) * slot_s])
    return spans
