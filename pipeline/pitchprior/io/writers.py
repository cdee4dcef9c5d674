"""CSV and WAV output."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.files import atomic, write_text
from pitchprior.core.notes import Note
from pitchprior.io.labelling.cells import number

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """Write `rows` atomically. Text that a spreadsheet would run gets a leading apostrophe."""

    def inert(cell: object) -> object:
        risky = isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) and number(cell) is None
        return f"'{cell}" if risky else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([inert(cell) for cell in row] for row in rows)
    write_text(path, text.getvalue())


def write_notes(path: Path, notes: Iterable[Note], *, transcribed: bool = False) -> None:
    """Write notes to a CSV file. With `transcribed`, add velocity and confidence columns."""
    rows: list[Sequence[object]] = [
        ("start_time_s", "end_time_s", "pitch_midi", "velocity", "confidence")
    ]
    for note in notes:
        times = (f"{note.start:.4f}", f"{max(note.end, note.start + 1e-4):.4f}")
        confidence = "" if note.confidence is None else f"{note.confidence:.3f}"
        rows.append((*times, note.pitch, note.velocity or "", confidence))
    write_csv(path, (row if transcribed else row[:3] for row in rows))


def write_wav(path: Path, samples: Array, rate: int) -> None:
    """Write a 32-bit float WAV, which cannot clip, without a time stamp, so that it caches."""
    from scipy.io import wavfile  # slow to import, and transcription does not need it

    with atomic(path) as scratch:
        wavfile.write(scratch, rate, samples.astype(np.float32))
