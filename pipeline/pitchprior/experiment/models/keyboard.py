"""The model of `pitchprior transcribe --engine waveform`."""

from pitchprior.core.instrument import Instrument
from pitchprior.core.transcription import Transcription
from pitchprior.experiment.data.dataset import Recording
from pitchprior.experiment.models.spectral import SpectralModel
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.transcription.transcriber import with_waveform_stems


class KeyboardModel(SpectralModel):
    """Finds the notes with the spectral engine, and separates their audio with SIG."""

    engine = "waveform"

    def _transcribe(
        self, recording: Recording, instrument: Instrument, spectral: SpectralInstrument
    ) -> Transcription:
        found = super()._transcribe(recording, instrument, spectral)
        return with_waveform_stems(found, recording.audio(), instrument)
