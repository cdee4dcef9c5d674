"""Whether a test's labels fit its recording. They are the truth, so they are never corrected."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pitchprior.calibration.alignment import align, describe_spans, describe_timing
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.experiment.data.dataset import Sound
from pitchprior.io.ledger import is_own_result

_LEARNERS_REACH = 1.5  # semitones; they look for the fundamental this far from its label
_OVERHANG_S = 2.0  # by which a label may start after the end of a whole recording
_FAR_S = 0.1  # twice an onset's tolerance; the public sets' own labels are up to 0.07 s off


def require_within(sound: Sound, notes: Sequence[Note], file: object) -> None:
    """Refuse a recording that ends before its labels do, as a download that was cut off does."""
    if (last := max((note.start for note in notes), default=0)) > sound.duration + _OVERHANG_S:
        raise PitchpriorError(
            f"{file}: it ends at {sound.duration:.0f} s, and its labels go on to {last:.0f} s. "
            "Copy it again, or cut the labels too."
        )


def require_fitting(sound: Sound, notes: Sequence[Note], labels: Path, section: str) -> None:
    """Refuse labels that are wrong throughout, and warn of those that may be wrong in part.

    Only the generic instrument judges them, and it doubts a part of some true labels too.

    Args:
        sound: the recording.
        notes: its labels.
        labels: their file.
        section: the one of params.yaml that holds `check_labels`.
    """
    alignment = align(sound.audio(), notes)
    timing, fault = describe_timing(alignment.warp), None
    if is_own_result(labels):
        fault = "these labels are pitchprior's own estimate"
    elif not alignment.belongs:
        fault = f"the labels do not match {sound.name}, and may be another recording's"
    elif np.abs(alignment.warp.delays).mean() > _FAR_S:
        fault = timing
    elif abs(alignment.semitones) > _LEARNERS_REACH:
        fault = f"the notes sound {alignment.semitones:+.0f} semitones from their labels (C4 = 60)"
    if fault:
        raise PitchpriorError(
            f"{labels}: {fault}. Correct the labels or, if you know them to be right, set "
            f"{section}.check_labels to false."
        )
    misfits = alignment.misfits and f"the labels do not fit {describe_spans(alignment.misfits)}"
    for doubt in filter(None, [timing, misfits, *alignment.faults]):
        warn(f"{labels}: {doubt}. Check the labels, or the scores may suffer.")
