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
from pitchprior.experiment.data.dataset import STAND_IN_NOTICE, Dataset, Excerpt, Sound, Spans
from pitchprior.experiment.data.isolation import self_contained
from pitchprior.experiment.data.listing import RemoteFile
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.io.audio import open_audio

_REMEDY = "Connect to the network, or set PITCHPRIOR_DATA_MIRROR to a folder that holds it"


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

    def load(self) -> tuple[Dataset, Truth]:
        """Unless `download.strict`, a synthetic recording stands in for one that is missing."""
        source, protocol = self.recording, self.protocol
        slot, duration = protocol.slot_s, protocol.slot_s * len(protocol.slots)
        notes = sorted(
            Note(round(i * slot + note.start_s, 4), round(i * slot + note.end_s, 4), note.pitch)
            for i, pitches in enumerate(protocol.slots)
            for note in source.notes
            if note.pitch in pitches
        )

        def read(file: RemoteFile) -> Array:
            return open_audio(self.fetch(file)).read(0, round(duration * RATE))

        samples, stems, sha256 = None, {}, source.mixture.sha256
        try:
            samples = read(source.mixture)
            stems = {note.pitch: read(note.stem) for note in source.notes if note.stem}
        except UnavailableError as error:
            if self.download.strict:
                raise PitchpriorError(
                    f"{error}. {_REMEDY}, or set download.strict to false to go on without it."
                ) from error
            no_stems = "Separation is not scored without the stems."
            loss = STAND_IN_NOTICE if samples is None else no_stems
            warn(f"{error}.\n{loss} {_REMEDY}.")
        stand_in = samples is None
        if samples is None:
            pitches = sorted(note.pitch for note in source.notes)
            stems = {p: render([n for n in notes if n.pitch == p], duration, RATE) for p in pitches}
            samples = np.sum(list(stems.values()), axis=0).astype(np.float32)
            sha256 = hashlib.sha256(samples.tobytes()).hexdigest()

        recording = self_contained(Sound(self.name, samples), notes, f"recordings.{self.name}")
        pair = sorted({pitch for i in protocol.pair_slots for pitch in protocol.slots[i]})
        tests = recording.tests | {"pair": Excerpt(pair, _spans(protocol.pair_slots, slot))}
        dataset = Dataset(self.name, sha256, [replace(recording, tests=tests)], stand_in=stand_in)
        return dataset, Truth([notes], stems)


def _spans(slots: Sequence[int], slot_s: float) -> Spans:
    spans: Spans = []
    for index in sorted(slots):
        start = spans.pop()[0] if index - 1 in slots else index * slot_s
        spans.append([start, (index + 1) * slot_s])
    return spans
