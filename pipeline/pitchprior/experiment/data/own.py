"""The user's recording, with its labels."""

import hashlib
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from pitchprior.core.audio import RATE
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import checksum, digest
from pitchprior.core.notes import pitch_name
from pitchprior.experiment.config.schema import Own
from pitchprior.experiment.data.dataset import Dataset, Recording, Take, Truth
from pitchprior.experiment.data.isolation import self_contained, whole
from pitchprior.experiment.data.label_keys import label_options
from pitchprior.experiment.data.sounds import named_takes, read_sound
from pitchprior.io import audio, labels
from pitchprior.io.inputs import visible_files


def load(own: Own) -> tuple[Dataset, Truth]:
    """The recording that `own` names, with its own isolated notes or those of `own.notes`."""
    audio_path, labels_path = _only_file(own.audio, "own.audio", audio.SUFFIXES), label_path(own)
    sound, sha256 = read_sound(audio_path), checksum(audio_path)
    notes = labels.notes_in(labels_path, label_options(own, "own"), len(sound.samples) / RATE)
    if not notes:
        raise PitchpriorError(f"{labels_path}: it holds no notes. Label the recording first.")
    if own.notes is None:
        recording = replace(self_contained(sound, notes, labels_path), file=audio_path)
        return Dataset(sound.name, sha256, [recording]), Truth([notes])

    takes = _single_notes(own.notes)
    pitches = sorted({take.labels for take in takes if isinstance(take.labels, int)})
    if unknown := sorted({note.pitch for note in notes} - set(pitches)):
        warn(
            f"{labels_path}: {own.notes} has no note for {', '.join(map(pitch_name, unknown))}. "
            "These pitches are not looked for, and count as misses."
        )
    recording = Recording(**vars(sound), tests=whole(sound, pitches), file=audio_path)
    notes_sha256 = digest([(t.labels, hashlib.sha256(t.samples.data).hexdigest()) for t in takes])
    made_with = {"notes_sha256": notes_sha256}
    return Dataset(sound.name, sha256, [recording], takes, settings=made_with), Truth([notes])


def _single_notes(folder: Path) -> list[Take]:
    files = audio.audio_files(folder)
    if takes := named_takes({path.relative_to(folder).as_posix(): path for path in files}):
        return takes
    raise PitchpriorError(
        f"{folder}: own.notes must be a folder of single notes, named like C4.wav or 60.wav."
    )


def label_path(own: Own) -> Path:
    """The label file that `own.labels` is or holds."""
    return _only_file(own.labels, "own.labels", labels.SUFFIXES)


def _only_file(path: Path, key: str, suffixes: Collection[str]) -> Path:
    if not path.is_dir():
        return path
    files = [file for file in visible_files(path) if file.suffix.lower() in suffixes]
    if len(files) != 1:
        raise PitchpriorError(
            f"{path}: this folder holds {len(files)} usable files, not one. Set {key} to a file."
        )
    return files[0]
