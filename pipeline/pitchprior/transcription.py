"""One recording through the chosen engine."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pitchprior.core.arrays import Array
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Note
from pitchprior.io.audio import Audio
from pitchprior.spectral.adapt import adapt
from pitchprior.spectral.engine import find_notes
from pitchprior.spectral.model import generic_instrument, model_of
from pitchprior.spectral.source import Source, without_hum
from pitchprior.spectral.stems import separate

MAX_WAVEFORM_PITCHES = 16
_EVEN_THRESHOLD = 0.6  # a confidence of 0.4; the F-measure is best a little below even odds
_NOTICED_CENTS = 25


@dataclass(frozen=True, eq=False)
class Transcription:
    notes: list[Note]
    stem_pitches: list[int]
    stems: Callable[[], Iterator[Array]]  # consecutive blocks, [stem_pitches, samples]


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
        if not audio.peak:
            return Transcription([], [], lambda: iter(()))
        return (self._waveform if self._engine == "waveform" else self._spectral)(audio, label)

    def _spectral(self, audio: Audio, label: str | None) -> Transcription:
        source = Source(audio, self._model)
        if abs(source.cents) > _NOTICED_CENTS:
            against = "the calibration" if self._model.heard else "A440"
            warn(f"{audio.name}: it is tuned {source.cents:+.0f} cents from {against}.")
        model = adapt(source, self._model)
        notes = find_notes(source, model, onset_threshold(self._sensitivity), self._pitches, label)
        played = sorted({note.pitch for note in notes})
        return Transcription(notes, played, lambda: separate(audio, source, model, notes, played))

    def _waveform(self, audio: Audio, label: str | None) -> Transcription:
        from pitchprior.waveform import transcribe as engine  # loads a compiler

        kernels = {pitch: self._instrument.kernels[pitch] for pitch in self._pitches}
        notes = engine.transcribe(without_hum(audio), kernels, self._sensitivity, label)
        return Transcription(
            notes, self._pitches, lambda: engine.sources(audio, [*kernels.values()])
        )


def onset_threshold(sensitivity: float = 0.5) -> float:
    """The probability that an onset needs: from 1 at no sensitivity to 0 at the most."""
    against = _EVEN_THRESHOLD * (1 - sensitivity)
    return against / (against + (1 - _EVEN_THRESHOLD) * sensitivity)
