"""Sets of whole pieces: `calibration/` to learn from, and `test/` to score.

A listed set may also have `validation/`, to choose settings on. No cell reads it.
"""

from collections.abc import Callable, Container, Iterable, Mapping
from pathlib import Path, PurePosixPath

from pitchprior.core.audio import RATE
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import checksum, digest
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.experiment.config.listing import BEATS_LISTING, listed_files
from pitchprior.experiment.config.schema import RemoteFile
from pitchprior.experiment.data.beats import annotated_beats
from pitchprior.experiment.data.dataset import Dataset, Recording, Take, Truth
from pitchprior.experiment.data.isolation import whole
from pitchprior.experiment.data.originals import label_names, original_notes
from pitchprior.experiment.data.sounds import read_sound
from pitchprior.io import audio, labels
from pitchprior.io.inputs import visible_files
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.pairing import named_pitch

Files = Mapping[PurePosixPath, Path]  # by their names within the set, which a mirror need not keep
_CELL_PARTS = ("calibration", "test")


def fetched(name: str, fetch: Callable[[RemoteFile], Path]) -> Files:
    """The files of the set `name` in files.csv, but for its validation recordings."""
    return {k: fetch(file) for k, file in _listed(name).items() if k.parts[0] != "validation"}


def labelled_recordings(
    name: str, part: str, fetch: Callable[[RemoteFile], Path]
) -> list[tuple[Path, list[Note]]]:
    """The audio file and the notes of each labelled recording in one part of a listed set.

    Only that part and its labels are fetched. Pitches are fractional where `original_notes` says.

    Args:
        name: of a set in files.csv, such as "singers" or "training".
        part: a folder of it, such as "validation", "calibration" or "violin-pieces".
        fetch: gives a listed file's path.
    """
    listed = _listed(name)
    sounds = _sounds(listed, [part])
    originals = {label for sound in sounds for label in label_names(sound.stem)}
    files = {k: fetch(file) for k, file in listed.items() if k.parts[0] == part or k in originals}
    found = [(files[k], notes) for k in sounds if (notes := _notes_of(k, files, LabelOptions()))]
    if not found:
        raise PitchpriorError(
            f"{name}/{part}: experiment/data/files.csv lists no labelled recording there. "
            "Choose another set or part of it."
        )
    return found


def in_folder(folder: Path) -> Files:
    """The files of a user's set."""
    if not (folder / "test").is_dir():
        raise PitchpriorError(
            f"{folder}: it has no folder `test`. Put the labelled recordings there, and the "
            "material to learn from in `calibration`."
        )
    parts = [part for part in map(folder.joinpath, _CELL_PARTS) if part.is_dir()]
    found = (path for part in parts for path in visible_files(part))
    return {PurePosixPath(path.relative_to(folder).as_posix()): path for path in found}


def load(name: str, files: Files, options: LabelOptions = LabelOptions()) -> tuple[Dataset, Truth]:
    """The set made of `files`. Every test recording must have labels."""
    takes, recordings, truth = [], [], []
    sounds = _sounds(files, _CELL_PARTS)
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
    beats = {
        each.name: annotated.until(len(each.samples) / RATE)
        for each in recordings
        if (annotated := annotated_beats(Path(each.name).stem, files))
    }
    return Dataset(name, sha256, recordings, takes), Truth(truth, beats=beats)


def _listed(name: str) -> dict[PurePosixPath, RemoteFile]:
    listed = listed_files() | listed_files(BEATS_LISTING)
    rows = {PurePosixPath(path): file for path, file in listed.items()}
    return {path.relative_to(name): file for path, file in rows.items() if path.parts[0] == name}


def _sounds(keys: Iterable[PurePosixPath], parts: Container[str]) -> list[PurePosixPath]:
    return sorted(k for k in keys if k.parts[0] in parts and k.suffix.lower() in audio.SUFFIXES)


def _notes_of(
    sound: PurePosixPath, files: Files, options: LabelOptions, audio_s: float = 0.0
) -> list[Note] | None:
    if notes := original_notes(sound.stem, files):
        return notes
    beside = {
        k.suffix.lower(): p for k, p in files.items() if k.with_suffix("") == sound.with_suffix("")
    }
    path = next((beside[suffix] for suffix in labels.SUFFIXES if suffix in beside), None)
    return labels.notes_in(path, options, audio_s) if path else None
