"""Writers for other tools' formats, which `transcribe --format` selects."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from pitchprior.core.files import write_text
from pitchprior.core.labels import Frames, frame_times
from pitchprior.core.notes import Note, pitch_to_hz


class Export(NamedTuple):
    """The file suffix and the writer of one export format."""

    suffix: str
    write: Callable[[Path, Sequence[Note], float], None]  # takes the recording's length in seconds


def _write_jams(path: Path, notes: Sequence[Note], duration: float) -> None:
    data = [
        {"time": n.start, "duration": n.end - n.start, "value": n.pitch, "confidence": n.confidence}
        for n in notes
    ]
    annotation = {
        "namespace": "note_midi",
        "annotation_metadata": {"annotation_tools": "pitchprior", "data_source": "program"},
        "time": 0,
        "duration": duration,
        "data": data,
    }
    document = {"file_metadata": {"duration": duration}, "annotations": [annotation]}
    write_text(path, json.dumps(document, indent=1) + "\n")


def _write_notes(path: Path, notes: Sequence[Note], _: float) -> None:
    """Write mir_eval's note format. The commented header tells our own reader the units."""
    rows = (f"{n.start:.6f}\t{n.end:.6f}\t{pitch_to_hz(n.pitch):.4f}\n" for n in notes)
    write_text(path, "# start_s\tend_s\tpitch_hz\n" + "".join(rows))


def _write_frames(path: Path, notes: Sequence[Note], duration: float) -> None:
    frames = Frames.of(notes, frame_times(duration))
    chords = ["".join(f"\t{pitch_to_hz(pitch):.4f}" for pitch in chord) for chord in frames.chords]
    write_text(path, "".join(f"{t:.2f}{chords[i]}\n" for t, i in zip(frames.times, frames.indices)))


EXPORTS = {
    "jams": Export(".jams", _write_jams),
    "notes": Export(".notes.txt", _write_notes),
    "frames": Export(".frames.txt", _write_frames),
}
