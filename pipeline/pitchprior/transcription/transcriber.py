"""One recording through the chosen engine."""

from pitchprior.core.audio import Audio
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.transcription import Transcription
from pitchprior.spectral.model import generic_instrument, model_of
from pitchprior.spectral.source import without_hum
from pitchprior.spectral.transcribe import transcribe

MAX_WAVEFORM_PITCHES = 16


class Transcriber:
    """Checks its options once, for any number of recordings."""

    def __init__(
        self,
        instrument: Instrument | None,
        engine: str = "spectral",
        pitch_range: tuple[int, int] = (0, 127),
        sensitivity: float = 0.5,
    ) -> None:
        if engine not in ("spectral", "waveform"):
            raise PitchpriorError(f"the engine is {engine!r}. Choose spectral or waveform.")
        if not 0 < sensitivity < 1:
            raise PitchpriorError(f"the sensitivity is {sensitivity}. Give one between 0 and 1.")
        self._engine, self._sensitivity = engine, sensitivity
        self._instrument, self._model = instrument or generic_instrument(), model_of(instrument)
        known = (self._model.heard if engine == "waveform" else []) or self._model.reported
        self._pitches = [pitch for pitch in known if pitch_range[0] <= pitch <= pitch_range[1]]
        if not self._pitches:
            raise PitchpriorError(
                f"the instrument has no pitch from {pitch_range[0]} to {pitch_range[1]}. "
                "Widen the pitch range."
            )
        if engine == "waveform" and len(self._pitches) > MAX_WAVEFORM_PITCHES:
            raise PitchpriorError(
                f"{len(self._pitches)} pitches are too many for the waveform engine, which takes "
                f"up to {MAX_WAVEFORM_PITCHES}. Use the spectral engine, or narrow the pitch range."
            )

    def __call__(self, audio: Audio, label: str | None = None) -> Transcription:
        if self._engine == "spectral" or not audio.peak:
            return transcribe(audio, self._model, self._pitches, self._sensitivity, label)
        from pitchprior.waveform import transcribe as engine  # loads a compiler

        kernels = {pitch: self._instrument.kernels[pitch] for pitch in self._pitches}
        notes = engine.transcribe(without_hum(audio), kernels, self._sensitivity, label)
        return Transcription(
            notes, self._pitches, lambda: engine.sources(audio, [*kernels.values()])
        )
