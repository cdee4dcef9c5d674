"""The spectral engine on a whole recording."""

from collections.abc import Container

from pitchprior.core.audio import Audio
from pitchprior.core.console import warn
from pitchprior.core.transcription import Transcription
from pitchprior.spectral.adapt import adapt
from pitchprior.spectral.engine import find_notes
from pitchprior.spectral.model import Model
from pitchprior.spectral.source import Source
from pitchprior.spectral.stems import separate

_NOTICED_CENTS = 25


def transcribe(
    audio: Audio,
    model: Model,
    pitches: Container[int],
    sensitivity: float = 0.5,
    label: str | None = None,
) -> Transcription:
    """`sensitivity` moves the onsets' threshold, to 1 where it is 0 and to 0 where it is 1."""
    if not audio.peak:
        return Transcription.of_silence()
    source = Source(audio, model)
    if abs(source.cents) > _NOTICED_CENTS:
        against = "the calibration" if model.heard else "A440"
        warn(f"{audio.name}: it is tuned {source.cents:+.0f} cents from {against}.")
    model, even = adapt(source, model), model.settings.onset_threshold
    threshold = even * (1 - sensitivity) / (even * (1 - sensitivity) + (1 - even) * sensitivity)
    notes = find_notes(source, model, threshold, pitches, label)
    played = sorted({note.pitch for note in notes})
    return Transcription(
        notes, played, lambda: separate(audio, source, model, notes, played), source.cents
    )
