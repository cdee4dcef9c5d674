"""The generic instrument's scores on the material that settings are chosen on. No test is read."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pitchprior.core.errors import PitchpriorWarning
from pitchprior.core.labels import Labels
from pitchprior.core.notes import Note
from pitchprior.experiment.data.listing import RemoteFile
from pitchprior.experiment.data.pieces import labelled_recordings
from pitchprior.io.audio import open_audio
from pitchprior.scoring import means_over, score_labels
from pitchprior.transcription.transcriber import Transcriber

_PARTS = {
    "singers": "validation",
    "flute": "validation",
    **dict.fromkeys(("violin", "quartet", "piano-close", "piano-ambient"), "calibration"),
}
_REFERENCE_PITCH_HZ = {"flute": 398.0}  # a baroque flute, nearly a tone below its labels
_SCORES = ("note_f_measure", "frame_f_measure", "velocity_correlation")


def validation_scores(fetch: Callable[[RemoteFile], Path]) -> dict[str, dict[str, float]]:
    """By set, the means over its recordings. `fetch` gives a listed file's path."""
    return {
        name: mean_scores(labelled_recordings(name, part, fetch), _REFERENCE_PITCH_HZ.get(name))
        for name, part in _PARTS.items()
    }


def mean_scores(
    recordings: list[tuple[Path, list[Note]]], reference_pitch: float | None = None
) -> dict[str, float]:
    """Note F, frame F and, if every recording's labels have velocities, their correlation."""
    transcriber, scores = Transcriber(None, reference_pitch=reference_pitch), []
    for path, notes in recordings:
        with warnings.catch_warnings(action="ignore", category=PitchpriorWarning):
            found = transcriber(open_audio(path)).notes
        keys = [replace(note, pitch=round(note.pitch)) for note in notes]
        scores.append(score_labels(Labels(keys), Labels(found)))
    return {name: round(mean, 2) for name, mean in means_over(scores).items() if name in _SCORES}
