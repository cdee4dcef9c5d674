"""Where aligned labels and a transcription disagree so much that the labels must be wrong."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from pitchprior.core.arrays import Array, runs
from pitchprior.core.notes import Note, piano_roll

Span = tuple[float, float]  # seconds

_STEP_S, _BLUR_STEPS = 0.065, 5
_SURE = 0.7  # the confidence of a heard note that ought to have a label
_WINDOW_NOTES = (11, 31)  # over which the agreement is averaged, in a short piece and a long one
_MIN_AGREEMENT = 0.45  # of the piece's best
_MIN_GAP_S = 2.0  # a shorter span between two misfits is lost with them
_MIN_SURE_NOTES = 50  # to judge a whole piece by
# Semitones above a label at which its note may be heard: by most instruments, and by any.
_HARMONICS, _OVERTONES = (-12, 0, 12, 19, 24), (-12, 0, *range(12, 37))


def misfits(labels: Sequence[Note], heard: Sequence[Note], duration: float) -> list[Span]:
    """Where far fewer labels are heard, and heard notes labelled, than elsewhere in the piece."""
    inside, sure = [note for note in labels if 0 <= note.start < duration], _sure(heard)
    times = np.array([note.start for note in (*inside, *sure)])
    window = min(len(times) // 4, _WINDOW_NOTES[1])
    if window < _WINDOW_NOTES[0]:
        return []
    agrees = np.r_[_explained(inside, heard, (0,)), _explained(sure, labels, _HARMONICS)]
    order = np.argsort(times, kind="stable")
    agreement = uniform_filter1d(agrees[order].astype(float), window)
    poor = agreement < _MIN_AGREEMENT * np.percentile(agreement, 90)
    # One hard chord is no misfit, and a real one reaches beyond where the average falls.
    poor = maximum_filter1d(minimum_filter1d(poor, window // 2, mode="constant"), window)
    spans: list[Span] = []
    for start, stop in np.r_[0, times[order][1:], duration][runs(poor)].tolist():
        if spans and start - spans[-1][1] < _MIN_GAP_S:
            start = spans.pop()[0]
        spans.append((start, stop))
    return spans


def labelled_share(labels: Sequence[Note], heard: Sequence[Note], ignored: Sequence[Span]) -> float:
    """The part of the surely heard notes that a label explains, or 1 if they are too few to say.

    It is low where a hand or a voice has no labels. Notes in the `ignored` spans do not count.
    """
    sure = [n for n in _sure(heard) if not any(start <= n.start < stop for start, stop in ignored)]
    return float(_explained(sure, labels, _OVERTONES).mean()) if len(sure) >= _MIN_SURE_NOTES else 1


def _sure(heard: Sequence[Note]) -> list[Note]:
    return [note for note in heard if (note.confidence or 0) > _SURE]


def _explained(notes: Sequence[Note], others: Sequence[Note], intervals: Sequence[int]) -> Array:
    """Whether one of `others`, raised by one of `intervals`, sounds as each note starts."""
    frames = np.array([max(note.start, 0) // _STEP_S for note in notes], int)
    lengthened = [replace(note, end=note.end + _STEP_S) for note in others]
    roll = piano_roll(lengthened, range(128), frames.max(initial=0) + 1, _STEP_S)
    pitches = np.array([note.pitch for note in notes], int)[:, None] - intervals
    near = maximum_filter1d(roll, _BLUR_STEPS, axis=1)
    return near[pitches.clip(0, 127), frames[:, None]].any(axis=1)
