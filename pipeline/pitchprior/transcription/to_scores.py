"""The files of `pitchprior notate`, from recordings or from files of notes."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from pitchprior.core.console import warn
from pitchprior.core.notes import Note
from pitchprior.io import audio, labels
from pitchprior.io.destination import Destination
from pitchprior.io.inputs import visible_files
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.notation.notate import SUFFIXES, Hints, Notation
from pitchprior.transcription.batch import Work, process_all
from pitchprior.transcription.own_results import is_result, recordings_in
from pitchprior.transcription.transcriber import Transcriber


def notate_all(
    inputs: Sequence[Path],
    transcriber: Transcriber,
    options: LabelOptions,
    hints: Hints,
    folder: Path,
    overwrite: bool,
    instrument: Path | None,
) -> bool:
    """Notate files and folders into `folder`, and print each outcome. Returns whether none failed.

    `transcriber` finds the notes of recordings, with the file `instrument`. `options` say how files
    of notes are read.
    """
    paths = [path for each in inputs for path in (each.is_dir() and _pieces(each)) or [each]]
    destination = Destination(folder, [*paths, instrument], overwrite)

    def notes_of(path: Path) -> list[Note]:
        if labels.holds_notes(path):
            return labels.notes_in(path, options)
        return transcriber(audio.open_audio(path), path.name).notes

    def prepare(path: Path, stem: str) -> Work:
        claim = destination.claim([stem + suffix for suffix in SUFFIXES])

        def write(notation: Notation) -> str:
            notation.write(claim, stem)
            return f"{notation}, in {folder / stem}.musicxml"

        return lambda: partial(write, Notation(notes_of(path), hints, str(path)))

    return process_all(paths, prepare)


def _pieces(folder: Path) -> list[Path]:
    """Its recordings and MIDI files, or else its other files of notes. It names any left out."""
    others = [file for file in visible_files(folder) if not file.name.endswith(SUFFIXES)]
    midi = [file for file in others if file.suffix.lower() in labels.MIDI_SUFFIXES]
    tables = [f for f in others if f.suffix.lower() in labels.SUFFIXES and f not in midi]
    recordings = [file for file in recordings_in(folder) if not (midi and is_result(file))]
    recorded = {file.with_suffix("") for file in recordings}
    taken = [*recordings, *(f for f in midi if f.with_suffix("") not in recorded)] or tables
    stems = {file.with_suffix("") for file in taken}
    unmatched = [file for file in tables if file.with_suffix("") not in stems]
    for left_out, reason in (
        (sorted(set(midi) - set(taken)), "have a recording of the same name"),
        (unmatched, "are neither audio nor MIDI"),
    ):
        if names := ", ".join(str(file.relative_to(folder)) for file in left_out):
            warn(f"{folder}: these {reason}, and are left out: {names}. Name one to notate it.")
    return sorted(taken)
