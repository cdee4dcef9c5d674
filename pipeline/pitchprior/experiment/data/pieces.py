"""Sets of whole pieces: `calibration/` to learn from, and `test/` to score."""

from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath

from pitchprior.core.audio import RATE
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import checksum, digest
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.experiment.config.listing import listed_files
from pitchprior.experiment.config.schema import RemoteFile
from pitchprior.experiment.data import originals
from pitchprior.experiment.data.dataset import Dataset, Recording, Take, Truth
from pitchprior.experiment.data.isolation import whole
from pitchprior.experiment.data.sounds import read_sound
from pitchprior.io import audio, labels
from pitchprior.io.inputs import visible_files
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.pairing import named_pitch

Files = Mapping[PurePosixPath, Path]  # by their names within the set, which a mirror need not keep


def fetched(name: str, fetch: Callable[[RemoteFile], Path]) -> Files:
    """The files of the set `name` in files.csv."""
    rows = {PurePosixPath(path): file for path, file in listed_files().items()}
    return {p.relative_to(name): fetch(file) for p, file in rows.items() if p.parts[0] == name}


def in_folder(folder: Path) -> Files:
    """The files of a user's set."""
    if not (folder / "test").is_dir():
        raise PitchpriorError(
            f"{folder}: it has no folder `test`. Put the labelled recordings there, and the "
            "material to learn from in `calibration`."
        )
    parts = [part for part in (folder / "calibration", folder / "test") if part.is_dir()]
    found = (path for part in parts for path in visible_files(part))
    return {PurePosixPath(path.relative_to(folder).as_posix()): path for path in found}


def load(name: str, files: Files, options: LabelOptions = LabelOptions()) -> tuple[Dataset, Truth]:
    """The set made of `files`. Every test recording must have labels."""
    takes, recordings, truth = [], [], []
    sounds = sorted(key for key in files if key.suffix.lower() in audio.SUFFIXES)
    for key in sounds:
        sound = read_sound(files[key], key.name)
        notes = _notes_of(key, files, options, len(sound.samples) / RATE)
        if key.parts[0] != "test":
            takes.append(Take(**vars(sound), labels=notes or named_pitch(Path(key))))
        elif notes:
            tests = whole(sound, KEYS.tolist())
            recordings.append(Recording(**vars(sound), tests=tests, file=files[key]))
            truth.append(notes)
        else:
            raise PitchpriorError(f"{files[key]}: it has no labels. Add {key.stem}.csv beside it.")
    if not recordings or len({Path(each.name).stem for each in recordings}) < len(recordings):
        raise PitchpriorError(f"{name}: put audio files in `test`, each with a stem of its own.")
    sha256 = digest([checksum(files[key]) for key in sounds])
    return Dataset(name, sha256, recordings, takes), Truth(truth)


def _notes_of(
    sound: PurePosixPath, files: Files, options: LabelOptions, audio_s: float
) -> list[Note] | None:
    for ending, read in originals.READERS.items():
        if original := files.get(PurePosixPath("original", sound.stem + ending)):
            return sorted(read(original, sound.stem))
    beside = {
        k.suffix.lower(): p for k, p in files.items() if k.with_suffix("") == sound.with_suffix("")
    }
    path = next((beside[suffix] for suffix in labels.SUFFIXES if suffix in beside), None)
    return labels.notes_in(path, options, audio_s) if path else None
