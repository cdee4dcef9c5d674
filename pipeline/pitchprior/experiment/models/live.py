"""The model of `pitchprior listen`."""

from collections.abc import Iterable

import numpy as np

from pitchprior.core.audio import RATE
from pitchprior.core.draws import Draw
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import NoteRecorder
from pitchprior.experiment.data.dataset import Dataset, Recording
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Estimate
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.live.engine import LiveEngine
from pitchprior.spectral.settings import SpectralSettings

_PERCENTILES = {"delay_median_ms": 50, "delay_p95_ms": 95}


class LiveModel(Model):
    """The spectral engine run causally, with the settings of the config section `spectral`."""

    engine = "spectral"
    spectral: SpectralSettings

    def train(self, dataset: Dataset, instrument: Instrument, draw: Draw) -> Iterable[Estimate]:
        """Yield each recording's notes, with the delays from their onsets to their detection."""
        return (self._listen(recording, instrument) for recording in dataset.recordings)

    def unread(self) -> Iterable[str]:
        """Return the config keys that only offline transcription reads."""
        return ["spectral.onset_threshold", "spectral.ends"]

    def _listen(self, recording: Recording, instrument: Instrument) -> Estimate:
        engine = LiveEngine(spectral_instrument(instrument, self.spectral), RATE)
        recorder, delays_ms = NoteRecorder(), []
        for event in [*engine.push(recording.samples), *engine.finish()]:
            if event.pitch in recording.tests[self.test].pitches:
                recorder.add(event)
                if event.event == "on":
                    delays_ms.append(1000 * (event.heard_s - event.time_s))
        percentiles = _PERCENTILES if delays_ms else {}
        delays = {name: float(np.percentile(delays_ms, at)) for name, at in percentiles.items()}
        return Estimate(recorder.notes(), {"spectral": self.options()["spectral"]}, figures=delays)
