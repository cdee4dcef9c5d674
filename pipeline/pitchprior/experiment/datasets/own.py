"""The data set `own`: one recording of the user's, with its labels."""

import hashlib
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import checksum, digest
from pitchprior.core.notes import FRAME_S, Note, pitch_name
from pitchprior.experiment.config.sections import CheckedLabelKeys
from pitchprior.experiment.data.dataset import Dataset, Recording, Sound
from pitchprior.experiment.data.isolation import self_contained, whole
from pitchprior.experiment.data.label_check import require_fitting
from pitchprior.experiment.data.overlap import locate_note
from pitchprior.experiment.data.sounds import named_takes, read_sound
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.datasets import DataSource
from pitchprior.io import audio as audio_io
from pitchprior.io import labels as label_io
from pitchprior.io.inputs import visible_files


class OwnRecording(DataSource, CheckedLabelKeys):
    """A labelled recording. Kernels are learnt from its isolated notes, or from `notes`."""

    audio: Path  # a file, or a folder that holds exactly one
    labels: Path
    notes: Path | None = None  # a folder of single notes

    def load(self) -> tuple[Dataset, Truth]:
        """Read the recording and its labels. If `notes` is set, the labels serve only to score."""
        path, labels = _only_file(self.audio, "own.audio", audio_io.SUFFIXES), self._label_file()
        sound = read_sound(path)
        notes = label_io.notes_in(labels, self.label_options("own"), sound.duration)
        if not notes:
            raise PitchpriorError(f"{labels}: it holds no notes. Label the recording first.")
        dataset = (
            _with_single_notes(sound, notes, labels, self.notes, self.check_labels)
            if self.notes
            else Dataset(sound.name, "", [self_contained(sound, notes, labels)])
        )
        dataset = _held_out(dataset, notes, labels)
        (recording,), truth = dataset.recordings, Truth([notes])
        self.check(dataset, truth)
        recordings, files = [replace(recording, file=path)], [path, labels, *dataset.files]
        return replace(dataset, sha256=checksum(path), recordings=recordings, files=files), truth

    def check(self, dataset: Dataset, truth: Truth) -> None:
        """Compare the labels with the generic instrument's transcription, if `check_labels`."""
        if self.check_labels:
            require_fitting(dataset.recordings[0], truth.notes[0], self._label_file(), "own")

    def _label_file(self) -> Path:
        return _only_file(self.labels, "own.labels", label_io.SUFFIXES)


def _held_out(dataset: Dataset, notes: list[Note], labels: Path) -> Dataset:
    """Mark the recording's spans that are training data as unscored."""
    (recording,) = dataset.recordings
    spans = [
        *recording.known,
        *filter(None, (locate_note(each, recording) for each in dataset.takes)),
    ]
    if not spans:
        return dataset
    learnt_from = recording.mask(spans)
    if not (recording.mask([[note.start, note.end] for note in notes]) & ~learnt_from).any():
        raise PitchpriorError(
            f"{labels}: every note is training data, so none is left to score. Add more music to "
            "the recording, or set own.notes to a folder of single notes from another recording."
        )
    settings = dataset.settings | {"unscored_s": round(float(learnt_from.sum() * FRAME_S), 2)}
    return replace(dataset, recordings=[replace(recording, unscored=spans)], settings=settings)


def _with_single_notes(
    sound: Sound, notes: list[Note], labels: Path, folder: Path, is_checked: bool
) -> Dataset:
    """Build a data set whose training data is the single notes in `folder`."""
    files = audio_io.audio_files(folder)
    names = {path.relative_to(folder).as_posix(): path for path in files}
    takes = named_takes(names, "own.check_labels" if is_checked else None)
    if not takes:
        raise PitchpriorError(
            f"{folder}: own.notes must be a folder of single notes, named like C4.wav or 60.wav."
        )
    pitches = sorted({take.labels for take in takes if isinstance(take.labels, int)})
    if unknown := sorted({note.pitch for note in notes} - set(pitches)):
        warn(
            f"{labels}: {folder} has no note for {', '.join(map(pitch_name, unknown))}. "
            "These pitches are not looked for, and count as misses."
        )
    recording = Recording(**vars(sound), tests=whole(sound, pitches))
    checksums = [(take.labels, hashlib.sha256(take.samples.data).hexdigest()) for take in takes]
    made_with = {"notes_sha256": digest(checksums)}
    return Dataset(sound.name, "", [recording], takes, settings=made_with, files=files)


def _only_file(path: Path, key: str, suffixes: Collection[str]) -> Path:
    """Return `path` if it is no folder, or else the one file in it that has one of `suffixes`."""
    if not path.is_dir():
        return path
    files = [file for file in visible_files(path) if file.suffix.lower() in suffixes]
    if len(files) != 1:
        raise PitchpriorError(
            f"{path}: this folder holds {len(files)} usable files, not one. Set {key} to a file."
        )
    return files[0]
