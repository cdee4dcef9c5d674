"""Whether the user's labels fit their recording."""

from collections.abc import Sequence

from pitchprior.calibration.alignment import align, describe_spans, describe_timing
from pitchprior.core.console import warn
from pitchprior.core.notes import Note
from pitchprior.experiment.data.dataset import Sound

_LEARNERS_REACH = 1.5  # semitones; they look for the fundamental this far from its label


def warn_if_mismatched(sound: Sound, notes: Sequence[Note], labels: object) -> None:
    """Warn if `notes`, from the file `labels`, are shifted, transposed or of another recording.

    Labels are the truth of an experiment, so they are never corrected.
    """
    alignment = align(sound.audio(), notes)
    if not alignment.belongs:
        warn(
            f"{labels}: the labels do not match {sound.name}. They may belong to another recording."
        )
        return
    if timing := describe_timing(alignment.warp):
        warn(f"{labels}: {timing}. Move them, or the scores will suffer.")
    if alignment.misfits:
        warn(f"{labels}: the labels do not fit {describe_spans(alignment.misfits)}. Check them.")
    if not alignment.is_complete:
        warn(f"{labels}: many notes of {sound.name} have no label. They count as false notes.")
    if abs(alignment.semitones) > _LEARNERS_REACH:
        warn(
            f"{labels}: the notes sound {alignment.semitones:+.0f} semitones from their labels. "
            "Give the sounding pitches, with C4 = 60."
        )
