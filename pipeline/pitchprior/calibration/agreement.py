"""Finds the passages where aligned labels disagree so much with the audio that they are wrong."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from pitchprior.core.arrays import Array, runs
from pitchprior.core.notes import Note, piano_roll

Span = tuple[float, float]  # seconds

_STEP_S, _BLUR_STEPS = 0.065, 5
_SURE = 0.7  # a transcribed note above this confidence ought to have a label
_WINDOW_NOTES = (11, 31)  # over which the agreement is averaged, in a short piece and a long one
_MIN_AGREEMENT = 0.45  # of the piece's best
_MIN_GAP_S = 2.0  # two misfits closer than this are merged
OVERTONES = (12, 19, 24, 28, 31, 36)  # semitones above a note
_HARMONICS = (-12, 0, 12, 19, 24)  # semitones above a label, at which its note may be heard


def misfits(labels: Sequence[Note], heard: Sequence[Note], duration: float) -> list[Span]:
    """Return the spans in which labels and transcribed notes agree far less than elsewhere."""
    inside, sure = [note for note in labels if 0 <= note.start < duration], confident_notes(heard)
    times = np.array([note.start for note in (*inside, *sure)])
    window = min(len(times) // 4, _WINDOW_NOTES[1])
    if window < _WINDOW_NOTES[0]:
        return []
    agrees = np.r_[explained(inside, heard, (0,)), explained(sure, labels, _HARMONICS)]
    order = np.argsort(times, kind="stable")
    agreement = uniform_filter1d(agrees[order].astype(float), window)
    poor = agreement < _MIN_AGREEMENT * np.percentile(agreement, 90)
    # Drop short dips, such as one hard chord, and widen the rest to cover the averaging window.
    poor = maximum_filter1d(minimum_filter1d(poor, window // 2, mode="constant"), window)
    spans: list[Span] = []
    for start, stop in np.r_[0, times[order][1:], duration][runs(poor)].tolist():
        if spans and start - spans[-1][1] < _MIN_GAP_S:
            start = spans.pop()[0]
        spans.append((start, stop))
    return spans


def confident_notes(heard: Sequence[Note]) -> list[Note]:
    """Return the transcribed notes that are confident enough to need a label."""
    return [note for note in heard if (note.confidence or 0) > _SURE]


def explained(notes: Sequence[Note], others: Sequence[Note], intervals: Sequence[int]) -> Array:
    """Return whether, at each note's onset, one of `others` sounds one of `intervals` below it."""
    frames = np.array([max(note.start, 0) // _STEP_S for note in notes], int)
    lengthened = [replace(note, end=note.end + _STEP_S) for note in others]
    roll = piano_roll(lengthened, range(128), frames.max(initial=0) + 1, _STEP_S)
    pitches = np.array([note.pitch for note in notes], int)[:, None] - intervals
    near = maximum_filter1d(roll, _BLUR_STEPS, axis=1)
    return near[pitches.clip(0, 127), frames[:, None]].any(axis=1)
