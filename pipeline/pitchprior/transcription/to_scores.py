"""The files of `pitchprior notate`, from recordings or from files of notes."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import require_writable
from pitchprior.core.notes import Note
from pitchprior.io import audio, labels
from pitchprior.io.inputs import visible_files
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.notation.notate import SUFFIXES, Hints, Notation
from pitchprior.transcription.batch import process_all, require_new
from pitchprior.transcription.transcriber import Transcriber


def notate_all(
    inputs: Sequence[Path],
    transcriber: Transcriber,
    options: LabelOptions,
    hints: Hints,
    folder: Path,
    overwrite: bool,
) -> bool:
    """Notate files and folders into `folder`, and print each outcome. Returns whether none failed.

    `transcriber` finds the notes of recordings, and `options` say how files of notes are read.
    """
    require_writable(folder)

    def notes_of(path: Path) -> list[Note]:
        if labels.holds_notes(path):
            return labels.notes_in(path, options)
        return transcriber(audio.open_audio(path), path.name).notes

    def notation_of(path: Path) -> Notation:
        return Notation(notes_of(path), hints, str(path))

    def prepare(path: Path, stem: str) -> Callable[[], Notation]:
        targets = [folder / (stem + suffix) for suffix in SUFFIXES]
        if not overwrite:
            require_new(targets)
        for target in filter(Path.is_dir, targets):
            raise PitchpriorError(f"{target}: this is a folder. Choose another -o.")
        return partial(notation_of, path)

    def write(_: Path, stem: str, notation: Notation) -> str:
        notation.save(folder, stem)
        return f"{notation}, in {folder / stem}.musicxml"

    return process_all((path for each in inputs for path in _pieces(each)), prepare, write)


def _pieces(path: Path) -> list[Path]:
    """A folder's recordings, or else its MIDI files, or else its other files of notes."""
    files = visible_files(path) if path.is_dir() else []
    files = [file for file in files if not file.name.endswith((*SUFFIXES, ".sonified.wav"))]
    for suffixes in (audio.SUFFIXES, labels.MIDI_SUFFIXES, labels.SUFFIXES):
        if found := [file for file in files if file.suffix.lower() in suffixes]:
            return found
    return [path]
