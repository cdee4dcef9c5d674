"""SIG among the spectral engine's candidates: `pitchprior transcribe --engine waveform`."""

from pitchprior.core.instrument import Instrument
from pitchprior.core.transcription import Transcription
from pitchprior.experiment.data.dataset import Recording
from pitchprior.experiment.models.spectral import SpectralModel
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.transcription.transcriber import on_keyboard


class KeyboardModel(SpectralModel):
    """The paper's model on a whole keyboard."""

    engine = "waveform"

    def _transcribe(
        self, recording: Recording, instrument: Instrument, spectral: SpectralInstrument
    ) -> Transcription:
        pitches = recording.tests[self.test].pitches
        return on_keyboard(recording.audio(), instrument, spectral, pitches)
