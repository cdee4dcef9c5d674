"""From the level of separated sources to notes: the waveform engine's one decision rule.

φ and w trade scale freely, so φ alone cannot be thresholded. The level of φ w can, in dB below
the peak of that pitch's isolated note.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pitchprior.core.arrays import Array, block_power, decibels, runs
from pitchprior.core.notes import FRAME_S, Note, piano_roll
from pitchprior.waveform.settings import DecisionSettings

THRESHOLDS_DB = np.arange(-60.0, -14.9, 0.5)
_ATTACK_FRAMES = 4


def frame_levels(samples: Array, rate: int) -> Array:
    """Level in dB of [..., samples], in frames centred on multiples of FRAME_S."""
    frame = round(FRAME_S * rate)
    padding = [(0, 0)] * (samples.ndim - 1) + [(frame // 2, frame // 2 - 1)]
    return decibels(block_power(np.pad(samples, padding), frame).astype(float))


def find_notes(
    levels: Array, pitches: Sequence[int], threshold_db: float, settings: DecisionSettings
) -> list[Note]:
    """A note is a run above the threshold that stays above `presence_db` for long enough."""
    shortest = max(1, round(settings.min_duration_s / FRAME_S))
    notes = []
    for pitch, level in zip(pitches, levels):
        for start, stop in runs(level > threshold_db):
            run = level[start:stop]
            if np.count_nonzero(run > settings.presence_db) >= shortest:
                cuts = start + np.array([0, *_restrikes(run, shortest, settings), len(run)])
                times = np.round(cuts * FRAME_S, 4).tolist()
                notes += [Note(begin, end, pitch) for begin, end in pairwise(times)]
    return sorted(notes)


def _restrikes(level: Array, shortest: int, settings: DecisionSettings) -> list[int]:
    """Frames where the level jumps and stays up. Another pitch's attack leaks in only briefly."""
    if len(level) <= 2 * shortest + _ATTACK_FRAMES:
        return []
    held = sliding_window_view(level[_ATTACK_FRAMES:], shortest).min(axis=1)
    rise = np.where(held > settings.presence_db, held - level[: len(held)], 0)
    cuts = [0]
    for _, stop in runs(rise > settings.restrike_db):
        if stop - cuts[-1] >= shortest:
            cuts.append(int(stop))
    return cuts[1:]


def fit_threshold(
    levels: Array, pitches: Sequence[int], truth: Array, known: Array, settings: DecisionSettings
) -> float:
    """The threshold that errs on the fewest `known` frames; of equals, the middle one.

    `truth` is a piano roll, and only its `known` columns are read.
    """
    if settings.threshold_db is not None:
        return settings.threshold_db
    errors = []
    for threshold in THRESHOLDS_DB:
        notes = find_notes(np.where(known, levels, -200.0), pitches, threshold, settings)
        errors.append((piano_roll(notes, pitches, len(known)) != truth)[:, known].sum())
    best = THRESHOLDS_DB[np.equal(errors, min(errors))]
    return float(best[len(best) // 2])
