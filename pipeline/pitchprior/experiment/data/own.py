"""The user's recording, with its labels."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import checksum
from pitchprior.experiment.config.schema import Own
from pitchprior.experiment.data.dataset import Dataset, Truth
from pitchprior.experiment.data.isolation import self_contained
from pitchprior.experiment.data.sounds import read_sound
from pitchprior.io import audio, labels
from pitchprior.io.inputs import visible_files


def load(own: Own) -> tuple[Dataset, Truth]:
    audio_path, labels_path = _only_file(own.audio, "own.audio", audio.SUFFIXES), label_path(own)
    notes = labels.read_notes(labels_path, pedal=own.pedal, pitch_unit=own.pitch_unit)
    if not notes:
        raise PitchpriorError(f"{labels_path}: it holds no notes. Label the recording first.")
    recording = self_contained(read_sound(audio_path), notes, labels_path)
    dataset = Dataset(audio_path.name, checksum(audio_path), [replace(recording, file=audio_path)])
    return dataset, Truth([notes])


def label_path(own: Own) -> Path:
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
