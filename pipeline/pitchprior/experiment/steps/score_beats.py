"""The beats that `pitchprior notate` finds in some notes, and librosa's, against annotated ones."""

import warnings
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from statistics import fmean

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.experiment.data.beats import AnnotatedBeats, BeatExample
from pitchprior.notation.tracking.track import track_beats
from pitchprior.notation.tracking.weights import BeatWeights


def beat_scores(
    notes: Sequence[Note], truth: AnnotatedBeats, weights: BeatWeights | None = None
) -> dict[str, float]:
    """Beat F and downbeat F in percent. The "hinted" ones were told the metre and the tempo."""
    scores = {}
    for prefix, bpm, metre in (("", None, None), ("hinted_", round(truth.beats.bpm), truth.metre)):
        times = downbeats = np.zeros(0)
        if notes:
            found = track_beats(sorted(notes), bpm, metre, weights).beats
            times, downbeats = found.times, found.downbeats
        scores[f"{prefix}beat_f_measure"] = _f_measure(truth.beats.times, times)
        scores[f"{prefix}downbeat_f_measure"] = _f_measure(truth.beats.downbeats, downbeats)
    return scores


def mean_beat_scores(examples: Sequence[BeatExample], weights: BeatWeights) -> dict[str, float]:
    """The means of `beat_scores`."""
    scores = [beat_scores(each.notes, each, weights) for each in examples]
    return {key: round(fmean(each[key] for each in scores), 2) for key in scores[0]}


def librosa_scores(recording: Path, truth: AnnotatedBeats) -> dict[str, float]:
    """The beat F of librosa's `beat_track` with its defaults. It finds no bars."""
    return {"librosa_beat_f_measure": _f_measure(truth.beats.times, _librosa_beats(recording))}


@lru_cache(maxsize=64)  # every system of a sweep has the same baseline
def _librosa_beats(recording: Path) -> Array:
    import librosa

    samples, rate = librosa.load(recording)
    return librosa.beat.beat_track(y=samples, sr=rate, units="time")[1]


def _f_measure(true: Array, found: Array) -> float:
    from mir_eval.beat import f_measure

    with warnings.catch_warnings(action="ignore"):  # no beat scores zero
        return 100 * float(f_measure(true, found))
