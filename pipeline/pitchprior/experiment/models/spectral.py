"""The model of `pitchprior transcribe`."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.draws import Draw
from pitchprior.core.instrument import Instrument
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.transcription import Transcription
from pitchprior.experiment.data.dataset import Dataset, Recording
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Estimate
from pitchprior.spectral.instrument import SpectralInstrument, spectral_instrument
from pitchprior.spectral.settings import SpectralSettings
from pitchprior.spectral.transcribe import transcribe


class SpectralModel(Model):
    """The spectral engine, with the settings of the config section `spectral`."""

    engine = "spectral"
    spectral: SpectralSettings

    def train(self, dataset: Dataset, instrument: Instrument, draw: Draw) -> Iterable[Estimate]:
        """Yield each recording's notes."""
        spectral = replace(spectral_instrument(instrument, self.spectral), reported=KEYS.tolist())
        used = {"spectral": self.options()["spectral"]}
        for recording in dataset.recordings:
            found = self._transcribe(recording, instrument, spectral)
            sources = partial(_sources, found, recording, recording.tests[self.test].pitches)
            yield Estimate(found.notes, used, sources)

    def unread(self) -> Iterable[str]:
        """Return the config keys that only the live mode reads."""
        return ["spectral.live"]

    def _transcribe(
        self, recording: Recording, instrument: Instrument, spectral: SpectralInstrument
    ) -> Transcription:
        return transcribe(recording.audio(), spectral, recording.tests[self.test].pitches)


def _sources(found: Transcription, recording: Recording, pitches: list[int]) -> dict[int, Array]:
    if len(pitches) == len(KEYS):  # a source for each of 88 keys would fill the disk
        return {}
    silence = dict.fromkeys(pitches, np.zeros_like(recording.samples))
    stems = np.hstack(list(found.stems())) if found.notes else ()
    return silence | dict(zip(found.stem_pitches, stems))
