"""The paper's recordings: three notes played alone and in chords, in equal time slots."""

import hashlib
from dataclasses import replace

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat

from pitchprior.core.arrays import Array, runs
from pitchprior.core.audio import RATE
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.notes import Note
from pitchprior.core.synthesis import render
from pitchprior.experiment.config.values import Section
from pitchprior.experiment.data.dataset import SYNTHETIC, Dataset, Excerpt, Sound
from pitchprior.experiment.data.isolation import self_contained
from pitchprior.experiment.data.listing import RemoteFile
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.io.audio import open_audio

_REMEDY = "Connect to the network, or set PITCHPRIOR_DATA_MIRROR to a folder that holds the file"
_AUTHORS = "https://raw.githubusercontent.com/PabloAlvarado/"


class SlotNote(Section):
    """One of the paper's notes, with times in seconds from the start of its slot."""

    pitch: int = Field(ge=0, le=127)
    start_s: NonNegativeFloat
    end_s: PositiveFloat
    stem: RemoteFile | None = None


class SlotRecording(Section):
    """An entry of the section `recordings`: the audio file and its notes."""

    mixture: RemoteFile
    notes: list[SlotNote]


class SlotProtocol(Section):
    """The section `protocol`: which pitches sound in each slot of the paper's recordings."""

    slot_s: PositiveFloat
    slots: list[list[int]]
    pair_slots: list[NonNegativeInt]


class Triads(DataSource):
    """One of the paper's recordings, with labels that are built from its `protocol`."""

    protocol: SlotProtocol
    recording: SlotRecording

    def is_public(self) -> bool:
        """Return whether the URL is the authors'. A user may have put in a private recording."""
        return (self.recording.mixture.url or "").startswith(_AUTHORS)

    def load(self) -> tuple[Dataset, Truth]:
        """Fetch the recording and its stems.

        If the recording is unavailable, the data set `synthetic` takes its place. Unavailable stems
        are left out. With `download.strict`, both cases are errors.
        """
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
                    f"{error}.\nThis run is on data={SYNTHETIC} instead, so it does not reproduce "
                    f"the paper. {_REMEDY}."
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
        notes, protocol = self._notes(), self.protocol
        recording = self_contained(Sound(name, samples), notes, f"recordings.{self.name}")
        pair = sorted({pitch for i in protocol.pair_slots for pitch in protocol.slots[i]})
        is_tested = np.isin(range(len(protocol.slots)), protocol.pair_slots)
        spans = (runs(is_tested) * protocol.slot_s).tolist()
        tests = recording.tests | {"pair": Excerpt(pair, spans)}
        dataset = Dataset(name, sha256, [replace(recording, tests=tests)], settings={"data": name})
        return dataset, Truth([notes], stems)


class SyntheticTriads(Triads):
    """The paper's notes, played on a synthetic plucked string. It needs no download."""

    def load(self) -> tuple[Dataset, Truth]:
        """Synthesise the recording and its stems."""
        return self._synthesised()
