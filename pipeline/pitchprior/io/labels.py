"""The one label reader."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.labels import Frames, Labels
from pitchprior.core.notes import Note
from pitchprior.io import limits
from pitchprior.io.inputs import require_file
from pitchprior.io.labelling.jams import read_jams
from pitchprior.io.labelling.midi import read_midi
from pitchprior.io.labelling.options import LabelOptions, PitchUnit
from pitchprior.io.labelling.rows import read_rows
from pitchprior.io.labelling.smf import is_midi
from pitchprior.io.labelling.tables import read_table
from pitchprior.io.labelling.times import require_fit, require_seconds
from pitchprior.io.ledger import began_as_result, is_own_result

MIDI_SUFFIXES = (".mid", ".midi", ".rmi", ".smf", ".kar")
SUFFIXES = (".csv", ".tsv", *MIDI_SUFFIXES, ".jams", ".txt", ".lab", ".f0")  # by preference
_BEFORE_TEXT = b"\xef\xbb\xbf\xfe\xff\0 \t\r\n"  # byte order marks and blanks, in any encoding


def read_notes(
    path: str | PathLike[str],
    *,
    pedal: bool = True,
    pitch_unit: PitchUnit = None,
    time_unit: str | int | None = None,
    columns: str | None = None,
    annotation: int | None = None,
) -> list[Note]:
    """Read a MIDI file, a JAMS file or a table. The options say what a file does not.

    Args:
        path: its kind is found from its content.
        pedal: whether MIDI's sustain and sostenuto pedals lengthen notes.
        pitch_unit: "midi" or "hz".
        time_unit: "s", "ms", or samples at a rate, as in "samples@44100".
        columns: of a table with no header, as in "start,duration,pitch".
        annotation: the only one to read of a JAMS file, from 0.

    Returns:
        The notes in order of their start, with their pitches rounded to the nearest key.
    """
    return notes_in(Path(path), LabelOptions(pedal, pitch_unit, time_unit, columns, annotation))


def notes_in(path: Path, options: LabelOptions, audio_s: float = 0.0) -> list[Note]:
    """As `read_notes`. `audio_s` is the length of their recording, which their times must fit."""
    labels = read_labels(path, options)
    require_fit(labels, options, "its recording", audio_s, audio_s)
    require_sane(labels, options)
    if isinstance(labels.content, Frames):
        raise PitchpriorError(
            f"{path}: it holds pitches frame by frame, which serve only for scoring. Give notes."
        )
    notes = [replace(note, pitch=round(note.pitch)) for note in labels.content]
    return sorted(notes, key=lambda note: (note.start, note.pitch, note.end))


def read_labels(path: Path, options: LabelOptions) -> Labels:
    """A file's notes or frames, unrounded. The caller checks the times, as `notes_in` does."""
    match label_format(path):
        case "midi":
            require_file(path, limits.MAX_MIDI_BYTES)
            return Labels(read_midi(path, options.pedal), str(path))
        case "jams":
            return Labels(read_jams(path, options), str(path))
        case "table":
            return read_table(path, options)


def label_format(path: Path) -> Literal["midi", "jams", "table"]:
    """From a file's content or its suffix. One that is missing, empty or too large is refused."""
    start = _start_of(path, limits.MAX_LABEL_BYTES)
    if is_midi(start) or path.suffix.lower() in MIDI_SUFFIXES:
        return "midi"
    is_jams = start.lstrip(_BEFORE_TEXT).startswith(b"{") or path.suffix.lower() == ".jams"
    return "jams" if is_jams else "table"


def preferred(files: Iterable[Path], *, is_estimate: bool = False) -> Path | None:
    """The label file to read, of those that share a stem.

    The user's own files come before pitchprior's unchanged results. But where some are results,
    the estimate is one of those, and a corrected one if there is any.
    """
    usable = [file for file in files if file.suffix.lower() in SUFFIXES]
    usable.sort(key=lambda file: (SUFFIXES.index(file.suffix.lower()), ".frames." in file.name))
    results = list(filter(began_as_result, usable)) if is_estimate else []
    return min(results or usable, key=is_own_result, default=None)


def is_label_file(path: Path) -> bool:
    """Whether it is named like one. Text that has no row of numbers is a README."""
    if path.suffix.lower() != ".txt":
        return path.suffix.lower() in SUFFIXES
    try:
        return bool(read_rows(path)[1])
    except PitchpriorError:
        return False


def holds_notes(path: Path) -> bool:
    """Whether a file is MIDI, or is named like one of notes. Any other is taken for audio."""
    return is_midi(_start_of(path)) or path.suffix.lower() in SUFFIXES


def _start_of(path: Path, max_bytes: int | None = None) -> bytes:
    require_file(path, max_bytes)
    with path.open("rb") as file:
        return file.read(64)


def require_sane(labels: Labels, options: LabelOptions) -> None:
    """Refuse labels whose times cannot be seconds, or are over the limit."""
    require_seconds(labels, options)
    if labels.end > limits.MAX_DURATION_S:
        raise PitchpriorError(
            f"{labels.name}: it ends at {labels.end:g} s, over the limit of "
            f"{limits.MAX_DURATION_S // 3600} hours. Split it, or give "
            f"{options.spell('time_unit')}."
        )
