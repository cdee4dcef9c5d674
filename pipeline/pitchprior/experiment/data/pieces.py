"""The files of a set of pieces: `calibration/` to learn from, `test/` to score, and labels.

A public set may also have `validation/`, for choosing settings. No job reads that part.
"""

from collections.abc import Callable, Container, Iterable, Mapping
from pathlib import Path, PurePosixPath

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.experiment.data.listing import RemoteFile, listed_files
from pitchprior.experiment.data.originals import label_names, original_notes
from pitchprior.io import audio, labels
from pitchprior.io.labelling.options import LabelOptions

Files = Mapping[PurePosixPath, Path]  # a file's path within its set, to its path on disk


def listed_set(name: str, listing: str = "files.csv") -> dict[PurePosixPath, RemoteFile]:
    """Return the files that a listing has for the set `name`, by their paths within the set."""
    rows = {PurePosixPath(path): file for path, file in listed_files(listing).items()}
    return {path.relative_to(name): file for path, file in rows.items() if path.parts[0] == name}


def fetched(name: str, fetch: Callable[[RemoteFile], Path]) -> Files:
    """Fetch every file of the public set `name`, except its validation recordings."""
    return {k: fetch(file) for k, file in listed_set(name).items() if k.parts[0] != "validation"}


def labelled_recordings(
    name: str, part: str, fetch: Callable[[RemoteFile], Path]
) -> list[tuple[Path, list[Note]]]:
    """Return the audio file and the notes of each labelled recording in a part of a public set.

    Only that part and its labels are fetched. `singers` and `flute` have fractional pitches.

    Args:
        name: a set in files.csv, such as "singers" or "training".
        part: a folder of the set, such as "validation", "calibration" or "violin-pieces".
        fetch: a function that returns the local path of a listed file.
    """
    listed = listed_set(name)
    sounds = audio_files(listed, [part])
    originals = {label for sound in sounds for label in label_names(sound.stem)}
    files = {k: fetch(file) for k, file in listed.items() if k.parts[0] == part or k in originals}
    labelled = ((files[key], labels_of(key, files)) for key in sounds)
    found = [
        (path, labels.notes_in(notes, LabelOptions(), 0.0) if isinstance(notes, Path) else notes)
        for path, notes in labelled
        if notes
    ]
    if not found:
        raise PitchpriorError(
            f"{name}/{part}: experiment/data/files.csv lists no labelled recording there. "
            "Choose another set or part."
        )
    return found


def audio_files(names: Iterable[PurePosixPath], parts: Container[str]) -> list[PurePosixPath]:
    """Return, sorted, those `names` that are audio files in one of the folders `parts`."""
    return sorted(n for n in names if n.parts[0] in parts and n.suffix.lower() in audio.SUFFIXES)


def labels_of(recording: PurePosixPath, files: Files) -> list[Note] | Path | None:
    """Return a recording's published notes, or else the label file beside it, or else None."""
    stem = recording.with_suffix("")
    beside = (path for name, path in files.items() if name.with_suffix("") == stem)
    return original_notes(recording.stem, files) or labels.preferred(beside)
