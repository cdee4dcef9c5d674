"""Readers for the note labels that were published with the public data sets."""

from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from scipy.io import loadmat

from pitchprior.core.notes import Note, hz_to_pitch
from pitchprior.io.labels import read_notes

_FIRST_CENTRE_S, _HOP_S = 0.023, 0.01  # Bach10's frames are 46 ms long, and count from 1
_PLAYERS = ("violin", "clarinet", "saxophone", "bassoon")
# The Bach Violin Dataset's times count from where a movement starts in its recording.
_MOVEMENT_STARTS_S = {"john-garner_bwv1002_mov6": 1.0, "minji-kim_bwv1003_mov4": 1.0}


def label_names(stem: str) -> set[PurePosixPath]:
    """Return the paths within a set at which the labels of the recording `stem` may lie."""
    return {_name(stem, ending) for endings in _READERS for ending in endings}


def original_notes(stem: str, files: Mapping[PurePosixPath, Path]) -> list[Note] | None:
    """Read the sorted notes of the recording `stem`, or return None if `files` have no labels.

    The sets `singers` and `flute` have fractional pitches, as measured. All others are integers.
    """
    for endings, read in _READERS.items():
        names = [_name(stem, ending) for ending in endings]
        if all(name in files for name in names):
            return sorted(read(stem, *(files[name] for name in names)))
    return None


def _name(stem: str, ending: str) -> PurePosixPath:
    return PurePosixPath("original", stem + ending)


def _note(start: float, end: float, pitch: float, pitch_decimals: int | None = None) -> Note:
    rounded: Any = round(float(pitch), pitch_decimals)  # only a label's pitch may be fractional
    return Note(round(float(start), 4), round(float(end), 4), rounded)


def _centre(frame: float) -> float:
    return _FIRST_CENTRE_S + _HOP_S * float(frame)


def _bach10(stem: str, path: Path) -> list[Note]:
    """Read Bach10's MATLAB file: all four players, or the one that `stem` names.

    Each player has a list of notes, and each note is [frame numbers, pitches].
    """
    return [
        _note(_centre(frames[0] - 1), _centre(frames[-1]), np.median(pitches))
        for player, track in zip(_PLAYERS, loadmat(path)["GTNotes"].ravel())
        if stem == player or stem not in _PLAYERS
        for frames, pitches in track.ravel()
    ]


def _standard_format(_: str, path: Path) -> list[Note]:
    """Read a format that `read_notes` knows. Velocities are dropped as unreliable."""
    return [_note(note.start, note.end, note.pitch) for note in read_notes(path)]


def _ssvd(_: str, path: Path) -> list[Note]:
    """Read SSVD's rows of start, end and fractional MIDI pitch."""
    return [_note(start, end, pitch, 3) for start, end, pitch in np.loadtxt(path, ndmin=2)]


def _traditional_flute(_: str, path: Path) -> list[Note]:
    """Read the Traditional Flute Dataset's rows of start, Hz and duration. A rest has 0 Hz."""
    rows = np.loadtxt(path, delimiter=",", ndmin=2)
    return [_note(start, start + length, hz_to_pitch(hz), 3) for start, hz, length in rows if hz]


def _bach_violin(stem: str, times: Path, score: Path) -> list[Note]:
    """Join the Bach Violin Dataset's aligned times to the pitches of its score, row by row."""
    spans, rows = (np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2) for path in (times, score))
    spans += _MOVEMENT_STARTS_S.get(stem, 0.0)
    return [
        _note(start, end, pitch)
        for (start, end), pitch in zip(spans, rows[:, 2], strict=True)
        if end > start  # the alignment leaves a few notes no length
    ]


# Each reader, keyed by how the names of its files end after the recording's stem.
_READERS: dict[tuple[str, ...], Callable[..., list[Note]]] = {
    ("-GTNotes.mat",): _bach10,
    (".jams",): _standard_format,
    (".tsv",): _standard_format,
    ("_notesA1.csv",): _standard_format,
    (".txt",): _ssvd,
    (".gt",): _traditional_flute,
    ("-times.csv", "-notes.csv"): _bach_violin,
}
