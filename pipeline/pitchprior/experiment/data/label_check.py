"""Check that a test recording's labels fit its audio. They are never corrected."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pitchprior.calibration.alignment import align, describe_spans, describe_timing
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.experiment.data.dataset import Sound
from pitchprior.io.ledger import is_own_result

_LEARNERS_REACH = 1.5  # semitones; learners seek the fundamental this far from the labelled pitch
_OVERHANG_S = 2.0  # a labelled note may start this long after the recording ends
_MAX_DELAY_S = 0.1  # twice the onset tolerance; the public sets' labels are up to 0.07 s off


def require_within(sound: Sound, notes: Sequence[Note], file: object) -> None:
    """Refuse a recording that ends well before its labels do, such as a truncated download."""
    if (last := max((note.start for note in notes), default=0)) > sound.duration + _OVERHANG_S:
        raise PitchpriorError(
            f"{file}: the audio ends at {sound.duration:.0f} s, but its labels go on to "
            f"{last:.0f} s. Copy the file again, or cut the labels too."
        )


def require_fitting(sound: Sound, notes: Sequence[Note], labels: Path, section: str) -> None:
    """Refuse labels that are wrong throughout, and warn of labels that may be wrong in part.

    The labels are compared with the generic instrument's transcription. That has errors of its own,
    so a partial mismatch is only a warning.

    Args:
        sound: the recording.
        notes: the labelled notes.
        labels: the label file, which messages name.
        section: the section of params.yaml whose `check_labels` turns this check off.
    """
    alignment = align(sound.audio(), notes)
    timing, fault = describe_timing(alignment.warp), None
    if is_own_result(labels):
        fault = "these labels are pitchprior's own estimate"
    elif not alignment.belongs:
        fault = f"the labels do not match {sound.name}, and may be another recording's"
    elif np.abs(alignment.warp.delays).mean() > _MAX_DELAY_S:
        fault = timing
    elif abs(alignment.semitones) > _LEARNERS_REACH:
        fault = f"the notes sound {alignment.semitones:+.0f} semitones from their labels (C4 = 60)"
    if fault:
        raise PitchpriorError(
            f"{labels}: {fault}. Correct the labels or, if you know them to be right, set "
            f"{section}.check_labels to false."
        )
    misfits = alignment.misfits and f"the labels do not fit {describe_spans(alignment.misfits)}"
    for warning in filter(None, [timing, misfits, *alignment.faults]):
        warn(f"{labels}: {warning}. Check the labels, or the scores may suffer.")
