"""The notes of the public sets, from the label files that their authors published."""

from pathlib import Path

import numpy as np
from scipy.io import loadmat

from pitchprior.core.notes import Note
from pitchprior.io.labels import read_notes

_FIRST_CENTRE_S, _HOP_S = 0.023, 0.01  # Bach10's frames are 46 ms long, and count from 1
_PLAYERS = ("violin", "clarinet", "saxophone", "bassoon")


def _note(start: float, end: float, pitch: float) -> Note:
    return Note(round(float(start), 4), round(float(end), 4), round(float(pitch)))


def _centre(frame: float) -> float:
    return _FIRST_CENTRE_S + _HOP_S * float(frame)


def _bach10(path: Path, stem: str) -> list[Note]:
    """A list of notes for each player, of whom `stem` may name one. A note is [frames, pitches]."""
    return [
        _note(_centre(frames[0] - 1), _centre(frames[-1]), np.median(pitches))
        for player, track in zip(_PLAYERS, loadmat(path)["GTNotes"].ravel())
        if stem == player or stem not in _PLAYERS
        for frames, pitches in track.ravel()
    ]


def _published(path: Path, _: str) -> list[Note]:
    return [_note(note.start, note.end, note.pitch) for note in read_notes(path)]


READERS = {"-GTNotes.mat": _bach10, ".jams": _published, "_notesA1.csv": _published}  # by ending
