"""The notes of the public sets, from the label files that their authors published."""

from pathlib import Path

import numpy as np
from scipy.io import loadmat

from pitchprior.core.files import read_json
from pitchprior.core.notes import Note, hz_to_pitch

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


def _guitarset(path: Path, _: str) -> list[Note]:
    strings = [each for each in read_json(path)["annotations"] if each["namespace"] == "note_midi"]
    return [
        _note(each["time"], each["time"] + each["duration"], each["value"])
        for string in strings
        for each in string["data"]
    ]


def _vocadito(path: Path, _: str) -> list[Note]:
    rows = np.loadtxt(path, delimiter=",")
    return [_note(start, start + duration, hz_to_pitch(hz)) for start, hz, duration in rows]


READERS = {"-GTNotes.mat": _bach10, ".jams": _guitarset, "_notesA1.csv": _vocadito}  # by ending
