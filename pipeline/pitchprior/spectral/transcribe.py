"""The spectral engine from end to end: normalise, adapt the templates, and find the notes."""

from collections.abc import Container

import numpy as np

from pitchprior.core.audio import Audio
from pitchprior.core.console import warn
from pitchprior.core.notes import Note
from pitchprior.core.transcription import Transcription
from pitchprior.spectral.adapt import adapt
from pitchprior.spectral.engine import find_notes
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.spectral.recording import NormalisedRecording
from pitchprior.spectral.settings import threshold_at
from pitchprior.spectral.stems import separate
from pitchprior.spectral.tuning import warn_of_tuning

_MUSICAL = 0.45  # `_mean_confidence` is under 0.35 for synthetic speech, over 0.9 for our pieces
_BLUR_S, _MIN_LOUD_BLOCKS = 0.05, 5


def transcribe(
    audio: Audio,
    instrument: SpectralInstrument,
    pitches: Container[int],
    sensitivity: float = 0.5,
    label: str | None = None,
    expected_cents: float = 0.0,
    monophonic: bool = False,
) -> Transcription:
    """Transcribe a whole recording. Warn if it is out of tune, or does not seem to be music.

    Args:
        audio: at any level.
        instrument: from `spectral_instrument`.
        pitches: the MIDI pitches to report. All 88 keys are fitted in any case.
        sensitivity: between 0 and 1. Above 0.5, more notes are found.
        label: the progress bar's label, or None for no bar.
        expected_cents: how far above the instrument the recording is said to be tuned.
        monophonic: whether `pitches` contain one monophonic line. If False, that is detected.
    """
    if not audio.peak:
        return Transcription.of_silence()
    recording = NormalisedRecording(audio, instrument, expected_cents)
    warn_of_tuning(audio.name, instrument, recording.tuning, expected_cents)
    recording, instrument = adapt(recording, instrument)
    threshold = threshold_at(sensitivity, instrument.settings.onset_threshold)
    notes = find_notes(recording, instrument, threshold, label, pitches if monophonic else None)
    notes = recording.hum_removal.audible(notes)
    # A low sensitivity or a forced line drops notes, so real music would fail this test too.
    if sensitivity >= 0.5 and not monophonic and _mean_confidence(recording, notes) < _MUSICAL:
        warn(
            f"{audio.name}: little of this recording sounds like notes. It may be speech, "
            "percussion or noise, so do not trust the result."
        )
    return Transcription(
        [note for note in notes if note.pitch in pitches],
        lambda kept: separate(audio, recording, instrument, kept.notes, kept.stem_pitches),
        recording.cents,
    )


def _mean_confidence(recording: NormalisedRecording, notes: list[Note]) -> float:
    """Return the confidence of the best sounding note, averaged over the loud moments."""
    times = recording.seconds(recording.loud)
    confidence = np.zeros(len(times))
    spans = times.searchsorted([(note.start - _BLUR_S, note.end + _BLUR_S) for note in notes])
    for note, (first, stop) in zip(notes, spans.tolist()):
        confidence[first:stop] = np.maximum(confidence[first:stop], note.confidence or 0)
    return float(confidence.mean()) if len(times) >= _MIN_LOUD_BLOCKS else 1.0
