"""The one label reader."""

from os import PathLike
from pathlib import Path
from typing import Literal

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import Note
from pitchprior.io import limits
from pitchprior.io.inputs import require_file
from pitchprior.io.midi import read_midi
from pitchprior.io.tables import read_table

SUFFIXES = (".csv", ".tsv", ".mid", ".midi", ".txt", ".lab")  # in order of preference
PitchUnit = Literal["midi", "hz"] | None


def read_notes(
    path: str | PathLike[str], *, pedal: bool = True, pitch_unit: PitchUnit = None
) -> list[Note]:
    """The notes of a MIDI, CSV, TSV or text file, in order of their start.

    With `pedal`, MIDI's sustain pedal lengthens notes. `pitch_unit` says what a table's numbers
    are, where neither its header nor their values do.
    """
    path = Path(path)
    if pitch_unit not in (None, "midi", "hz"):
        raise PitchpriorError(f'pitch_unit is {pitch_unit!r}. Give "midi", "hz" or None.')
    require_file(path, limits.MAX_LABEL_BYTES)
    with path.open("rb") as file:
        is_midi = file.read(4) == b"MThd" or path.suffix.lower() in (".mid", ".midi")
    if is_midi:
        require_file(path, limits.MAX_MIDI_BYTES)
    notes = read_midi(path, pedal) if is_midi else read_table(path, pitch_unit)
    last = max((note.end for note in notes), default=0)
    if last > limits.MAX_DURATION_S:
        raise PitchpriorError(
            f"{path}: a note ends at {last:g} s, over the limit of "
            f"{limits.MAX_DURATION_S // 3600} hours. Give the times in seconds."
        )
    return sorted(notes, key=lambda note: (note.start, note.pitch, note.end))


def label_files(folder: Path) -> dict[str, Path]:
    """The preferred label file of each stem in `folder`. Text counts only if nothing else does."""
    files = [
        path
        for suffix in SUFFIXES[::-1]
        for path in folder.iterdir()
        if path.suffix.lower() == suffix and not path.name.startswith(".")
    ]
    files = [path for path in files if path.suffix.lower() != ".txt"] or files
    return dict(sorted({path.stem: path for path in files}.items()))
