"""The notes of a Bach10 chorale, from the set's own MATLAB file."""

from pathlib import Path

import numpy as np
from scipy.io import loadmat

from pitchprior.core.notes import Note

SUFFIX = "-GTNotes.mat"
_FIRST_CENTRE_S, _HOP_S = 0.023, 0.01  # its frames are 46 ms long, and count from 1


def read_notes(path: Path) -> list[Note]:
    """The file holds a list of notes for each player. A note is [frame numbers, MIDI pitches]."""
    notes = []
    for track in loadmat(path)["GTNotes"].ravel():
        for frames, pitches in track.ravel():
            start, end = (_FIRST_CENTRE_S + _HOP_S * float(n) for n in (frames[0] - 1, frames[-1]))
            notes.append(Note(round(start, 4), round(end, 4), round(float(np.median(pitches)))))
    return sorted(notes)
