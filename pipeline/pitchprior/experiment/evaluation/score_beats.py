"""Scoring the beats of `pitchprior notate`, and those of librosa, against annotated beats."""

import warnings
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.experiment.data.truth import AnnotatedBeats
from pitchprior.notation.metre import Beats, Metre
from pitchprior.notation.tracking.track import track_beats
from pitchprior.notation.tracking.weights import BeatWeights


def beat_scores(
    notes: Sequence[Note], truth: AnnotatedBeats, weights: BeatWeights | None = None
) -> dict[str, float]:
    """Return beat F and downbeat F in percent. "hinted_" scores use the true metre and tempo."""
    true, scores = Beats(np.array(truth.times), np.array(truth.places)), {}
    hints = {"": (None, None), "hinted_": (round(true.bpm), Metre(*truth.metre))}
    for prefix, (bpm, metre) in hints.items():
        times = downbeats = np.zeros(0)
        if notes:
            found = track_beats(sorted(notes), bpm, metre, weights).beats
            times, downbeats = found.times, found.downbeats
        scores[f"{prefix}beat_f_measure"] = _beat_f(true.times, times)
        scores[f"{prefix}downbeat_f_measure"] = _beat_f(true.downbeats, downbeats)
    return scores


def librosa_scores(recording: Path, truth: AnnotatedBeats) -> dict[str, float]:
    """Return the beat F of librosa's `beat_track` with its defaults. It finds no downbeats."""
    return {"librosa_beat_f_measure": _beat_f(np.array(truth.times), _librosa_beats(recording))}


@lru_cache(maxsize=64)  # every system of a sweep has the same baseline
def _librosa_beats(recording: Path) -> Array:
    import librosa

    samples, rate = librosa.load(recording)
    return librosa.beat.beat_track(y=samples, sr=rate, units="time")[1]


def _beat_f(true: Array, found: Array) -> float:
    from mir_eval.beat import f_measure

    with warnings.catch_warnings(action="ignore"):  # an empty list of beats warns, and scores zero
        return 100 * float(f_measure(true, found))
