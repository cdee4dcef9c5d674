"""The label reader, for MIDI files, JAMS files and tables."""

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
    """Read the notes of a MIDI file, a JAMS file or a text table such as a CSV file.

    Args:
        path: the file. Its format is detected from its content or its extension.
        pedal: whether MIDI's sustain and sostenuto pedals lengthen notes.
        pitch_unit: "midi" or "hz", for a table that does not state its unit.
        time_unit: "s", "ms" or a rate such as "samples@44100", for a table that states none.
        columns: the column order of a table with no header, such as "start,duration,pitch".
        annotation: the index, from 0, of the only annotation to read from a JAMS file.

    Returns:
        The notes in order of onset, with their pitches rounded to the nearest semitone.
    """
    return notes_in(Path(path), LabelOptions(pedal, pitch_unit, time_unit, columns, annotation))


def notes_in(path: Path, options: LabelOptions, audio_s: float = 0.0) -> list[Note]:
    """Read notes as `read_notes` does, and check their times against `audio_s` seconds of audio."""
    labels = read_labels(path, options)
    require_fit(labels, options, "its recording", audio_s, audio_s)
    require_sane(labels, options)
    if isinstance(labels.content, Frames):
        raise PitchpriorError(
            f"{path}: the file lists pitches frame by frame, which can only be used for scoring. "
            "Give a file of notes, each with a start and an end."
        )
    notes = [replace(note, pitch=round(note.pitch)) for note in labels.content]
    return sorted(notes, key=lambda note: (note.start, note.pitch, note.end))


def read_labels(path: Path, options: LabelOptions) -> Labels:
    """Read a file's notes or frames, with unrounded pitches. The caller must check the times."""
    match label_format(path):
        case "midi":
            require_file(path, limits.MAX_MIDI_BYTES)
            return Labels(read_midi(path, options.pedal), str(path))
        case "jams":
            return Labels(read_jams(path, options), str(path))
        case "table":
            return read_table(path, options)


def label_format(path: Path) -> Literal["midi", "jams", "table"]:
    """Detect a label file's format. A missing, empty or oversized file is refused."""
    start = _start_of(path, limits.MAX_LABEL_BYTES)
    if is_midi(start) or path.suffix.lower() in MIDI_SUFFIXES:
        return "midi"
    is_jams = start.lstrip(_BEFORE_TEXT).startswith(b"{") or path.suffix.lower() == ".jams"
    return "jams" if is_jams else "table"


def preferred(files: Iterable[Path], *, is_estimate: bool = False) -> Path | None:
    """Choose the label file to read among files that share a stem.

    The user's own files come before pitchprior's unchanged results. For an estimate, results come
    first instead, and a result that the user has corrected is preferred.
    """
    usable = [file for file in files if file.suffix.lower() in SUFFIXES]
    usable.sort(key=lambda file: (SUFFIXES.index(file.suffix.lower()), ".frames." in file.name))
    results = list(filter(began_as_result, usable)) if is_estimate else []
    return min(results or usable, key=is_own_result, default=None)


def is_label_file(path: Path) -> bool:
    """Return whether `path` has a label extension. A .txt file must also have rows of data."""
    if path.suffix.lower() != ".txt":
        return path.suffix.lower() in SUFFIXES
    try:
        return bool(read_rows(path)[1])
    except PitchpriorError:
        return False


def holds_notes(path: Path) -> bool:
    """Return whether a file is MIDI or has a label extension. Any other is treated as audio."""
    return is_midi(_start_of(path)) or path.suffix.lower() in SUFFIXES


def _start_of(path: Path, max_bytes: int | None = None) -> bytes:
    require_file(path, max_bytes)
    with path.open("rb") as file:
        return file.read(64)


def require_sane(labels: Labels, options: LabelOptions) -> None:
    """Refuse labels whose times cannot be seconds, or that exceed the duration limit."""
    require_seconds(labels, options)
    if labels.end > limits.MAX_DURATION_S:
        raise PitchpriorError(
            f"{labels.name}: the labels end at {labels.end:g} s, over the limit of "
            f"{limits.MAX_DURATION_S // 3600} hours. Split the file, or give "
            f"{options.spell('time_unit')} if its times are not in seconds."
        )
