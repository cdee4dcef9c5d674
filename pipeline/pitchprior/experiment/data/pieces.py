"""The files of a set: `calibration/` to learn from, `test/` to score, and their labels.

A listed set may also have `validation/`, to choose settings on. No cell reads it.
"""

from collections.abc import Callable, Container, Iterable, Mapping
from pathlib import Path, PurePosixPath

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.experiment.data.listing import RemoteFile, listed_files
from pitchprior.experiment.data.originals import label_names, original_notes
from pitchprior.io import audio, labels
from pitchprior.io.labelling.options import LabelOptions

Files = Mapping[PurePosixPath, Path]  # by their names within the set, which a mirror need not keep


def listed_set(name: str, listing: str = "files.csv") -> dict[PurePosixPath, RemoteFile]:
    """The rows of the set `name`, by their names within it."""
    rows = {PurePosixPath(path): file for path, file in listed_files(listing).items()}
    return {path.relative_to(name): file for path, file in rows.items() if path.parts[0] == name}


def fetched(name: str, fetch: Callable[[RemoteFile], Path]) -> Files:
    """The files of the set `name` in files.csv, but for its validation recordings."""
    return {k: fetch(file) for k, file in listed_set(name).items() if k.parts[0] != "validation"}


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
            "Choose another set or part of it."
        )
    return found


def audio_files(names: Iterable[PurePosixPath], parts: Container[str]) -> list[PurePosixPath]:
    """Those of the `names` within a set that are recordings of one of these `parts`, in order."""
    return sorted(n for n in names if n.parts[0] in parts and n.suffix.lower() in audio.SUFFIXES)


def labels_of(recording: PurePosixPath, files: Files) -> list[Note] | Path | None:
    """The notes in its authors' own files, or else the label file that lies beside it."""
    stem = recording.with_suffix("")
    beside = (path for name, path in files.items() if name.with_suffix("") == stem)
    return original_notes(recording.stem, files) or labels.preferred(beside)
