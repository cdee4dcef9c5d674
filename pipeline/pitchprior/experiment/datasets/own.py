"""The user's recording, with its labels."""

import hashlib
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from pitchprior.calibration.alignment import align, describe_spans, describe_timing
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import checksum, digest
from pitchprior.core.notes import pitch_name
from pitchprior.experiment.config.sections import LabelKeys
from pitchprior.experiment.data.dataset import Dataset, Recording, Take
from pitchprior.experiment.data.isolation import self_contained, whole
from pitchprior.experiment.data.label_keys import label_options
from pitchprior.experiment.data.sounds import named_takes, read_sound
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.io import audio as audio_io
from pitchprior.io import labels as label_io
from pitchprior.io.inputs import visible_files

_LEARNERS_REACH = 1.5  # semitones; they look for the fundamental this far from its label


class OwnRecording(DataSource, LabelKeys):
    """A recording that holds its own isolated notes, unless `notes` is a folder of them."""

    audio: Path  # a file, or a folder that holds one
    labels: Path
    notes: Path | None = None

    def load(self) -> tuple[Dataset, Truth]:
        """With `notes`, the labels only score."""
        path, labels = _only_file(self.audio, "own.audio", audio_io.SUFFIXES), self._label_file()
        sound, sha256 = read_sound(path), checksum(path)
        notes = label_io.notes_in(labels, label_options(self, "own"), sound.duration)
        if not notes:
            raise PitchpriorError(f"{labels}: it holds no notes. Label the recording first.")
        if self.notes is None:
            recording = replace(self_contained(sound, notes, labels), file=path)
            return Dataset(sound.name, sha256, [recording]), Truth([notes])

        takes = _single_notes(self.notes)
        pitches = sorted({take.labels for take in takes if isinstance(take.labels, int)})
        if unknown := sorted({note.pitch for note in notes} - set(pitches)):
            warn(
                f"{labels}: {self.notes} has no note for {', '.join(map(pitch_name, unknown))}. "
                "These pitches are not looked for, and count as misses."
            )
        recording = Recording(**vars(sound), tests=whole(sound, pitches), file=path)
        checksums = [(take.labels, hashlib.sha256(take.samples.data).hexdigest()) for take in takes]
        made_with = {"notes_sha256": digest(checksums)}
        return Dataset(sound.name, sha256, [recording], takes, settings=made_with), Truth([notes])

    def check(self, dataset: Dataset, truth: Truth) -> None:
        """Labels are the truth of an experiment, so they are never corrected."""
        (sound,), (notes,), labels = dataset.recordings, truth.notes, self._label_file()
        alignment = align(sound.audio(), notes)
        if not alignment.belongs:
            warn(
                f"{labels}: the labels do not match {sound.name}. They may be another recording's."
            )
            return
        if timing := describe_timing(alignment.warp):
            warn(f"{labels}: {timing}. Move them, or the scores will suffer.")
        if misfits := alignment.misfits:
            warn(f"{labels}: the labels do not fit {describe_spans(misfits)}. Check them.")
        for fault in alignment.faults:
            warn(f"{labels}: {fault}. Correct the labels, or the scores will suffer.")
        if abs(alignment.semitones) > _LEARNERS_REACH:
            warn(
                f"{labels}: the notes sound {alignment.semitones:+.0f} semitones from their "
                "labels. Give the sounding pitches, with C4 = 60."
            )

    def _label_file(self) -> Path:
        return _only_file(self.labels, "own.labels", label_io.SUFFIXES)


def _single_notes(folder: Path) -> list[Take]:
    files = audio_io.audio_files(folder)
    if takes := named_takes({path.relative_to(folder).as_posix(): path for path in files}):
        return takes
    raise PitchpriorError(
        f"{folder}: own.notes must be a folder of single notes, named like C4.wav or 60.wav."
    )


def _only_file(path: Path, key: str, suffixes: Collection[str]) -> Path:
    if not path.is_dir():
        return path
    files = [file for file in visible_files(path) if file.suffix.lower() in suffixes]
    if len(files) != 1:
        raise PitchpriorError(
            f"{path}: this folder holds {len(files)} usable files, not one. Set {key} to a file."
        )
    return files[0]
