"""Score the generic instrument on the data that settings are chosen on, never on test data."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from pitchprior.core.audio import Audio
from pitchprior.core.errors import PitchpriorWarning
from pitchprior.core.labels import Labels
from pitchprior.core.matching import ONSET_TOLERANCE_S, note_f
from pitchprior.core.notes import Note
from pitchprior.experiment.data.listing import RemoteFile
from pitchprior.experiment.data.pieces import labelled_recordings
from pitchprior.io.audio import open_audio
from pitchprior.scoring import means_over, score_labels
from pitchprior.transcription.transcriber import Transcriber

_PARTS = {
    **dict.fromkeys(("singers", "songs", "flute", "piano-saarland"), "validation"),
    **dict.fromkeys(("violin", "quartet", "piano-close", "piano-ambient"), "calibration"),
}
REFERENCE_PITCH_HZ = {"flute": 398.0}  # a baroque flute, nearly a tone below its labels
_TOLERANCE_S = {"songs": 0.1}  # their labels start later than those of the other sets
_SCORES = ("note_f_measure", "note_offset_f_measure", "frame_f_measure", "velocity_correlation")

Recordings = Sequence[tuple[Path | Audio, list[Note]]]


def validation_sets(fetch: Callable[[RemoteFile], Path]) -> dict[str, Recordings]:
    """Return the labelled recordings of each set. `fetch` returns a listed file's local path."""
    return {name: labelled_recordings(name, part, fetch) for name, part in _PARTS.items()}


def validation_scores(sets: Mapping[str, Recordings]) -> dict[str, dict[str, float]]:
    """Return the `mean_scores` of each set."""
    return {
        name: mean_scores(
            each, REFERENCE_PITCH_HZ.get(name), _TOLERANCE_S.get(name, ONSET_TOLERANCE_S)
        )
        for name, each in sets.items()
    }


def mean_scores(
    recordings: Recordings,
    reference_pitch: float | None = None,
    tolerance_s: float = ONSET_TOLERANCE_S,
) -> dict[str, float]:
    """Transcribe `recordings`, and return the mean F-measures and the velocity correlation."""
    transcriber, scores = Transcriber(None, reference_pitch=reference_pitch), []
    for source, notes in recordings:
        with warnings.catch_warnings(action="ignore", category=PitchpriorWarning):
            found = transcriber(open_audio(source)).notes
        true = [replace(note, pitch=round(note.pitch)) for note in notes]
        scores.append(score_labels(Labels(true), Labels(found)))
        scores[-1]["note_f_measure"] = 100 * note_f(true, found, tolerance_s)
    return {name: round(mean, 2) for name, mean in means_over(scores).items() if name in _SCORES}
