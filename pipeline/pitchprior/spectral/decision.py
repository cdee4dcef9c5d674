"""The learnt decision: one network finds onsets, and another says whether a note still sounds."""

from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.evidence import Evidence
from pitchprior.spectral.network import Network, sigmoid

STRIDE = 2  # frames between judgements of whether a note still sounds
_SHORTEST_REPEAT = 3.5  # frames
_YOUNG, _OLD = 100, 750  # frames; between these ages, a note may sound only if it is audible
_AUDIBLE = 0.01  # of the note's first amplitude
_PEAK_FRAMES = np.arange(1, 7)
_ROW_SPAN = 1e8  # more frames than any recording has

ONSET = np.dtype([("row", "i8"), ("frame", "f8"), ("probability", "f4"), ("amplitude", "f4")])
_BEFORE_ALL, _AFTER_ALL = (np.array([(row, 0, 0, 0)], ONSET) for row in (-2, 999))


@dataclass(frozen=True, eq=False)
class Decision:
    onset: Network  # the log odds of an onset, and its distance from the candidate in frames
    sounding: Network  # the log odds that the key sounds, and that it stops if it did


def find_onsets(evidence: Evidence, network: Network, threshold: float) -> Array:
    """ONSET records above the probability `threshold`, by row and then by time."""
    frames, rows = evidence.candidates()
    logits, shifts = network(evidence.onset_features(frames, rows)).T
    onsets: Array = np.empty(len(frames), ONSET)
    onsets["row"], onsets["frame"] = rows, frames + np.clip(shifts, -5, 5)
    onsets["probability"] = sigmoid(logits)
    early = np.minimum(frames[:, None] + _PEAK_FRAMES, evidence.frames - 1)
    onsets["amplitude"] = evidence.amplitude[early, rows[:, None]].max(axis=1)
    return without_doubles(onsets[onsets["probability"] > threshold])


def without_doubles(onsets: Array) -> Array:
    """Sorted by row and time. Of two that are too near to be two strikes, the likelier stays."""
    onsets = onsets[np.argsort(_keys(onsets), kind="stable")]
    close = np.diff(_keys(onsets)) < _SHORTEST_REPEAT
    later_wins = np.diff(onsets["probability"]) > 0
    beaten = np.zeros(len(onsets), bool)
    beaten[:-1] |= close & later_wins
    beaten[1:] |= close & ~later_wins
    return onsets[~beaten]


def recent(onsets: Array, frame: float) -> Array:
    """Those that `sounding_places` can still use at `frame`."""
    return onsets[onsets["frame"] > frame - _OLD]


def sounding_places(evidence: Evidence, onsets: Array, frames: range) -> tuple[Array, Array, Array]:
    """Where a key may sound, because it is strong or was struck: frames, rows and features."""
    rows, times = np.mgrid[: len(KEYS), frames.start : frames.stop : STRIDE].reshape(2, -1)
    padded = np.concatenate([_BEFORE_ALL, onsets, _AFTER_ALL])
    keys, known = rows * _ROW_SPAN + times, _keys(padded)
    last = np.searchsorted(known, keys) - 1
    age, amplitude = np.minimum(keys - known[last], _OLD), evidence.amplitude[times, rows]
    first = np.where(age < _OLD, padded["amplitude"][last], np.float32(10))
    struck = (age < _YOUNG) | ((age < _OLD) & (amplitude > _AUDIBLE * first))
    alive = struck | evidence.strong(times, rows)
    rows, times, keys, last, age, amplitude, first = (
        values[alive] for values in (rows, times, keys, last, age, amplitude, first)
    )
    # How many notes of any key start before each frame: the pedal changes with the harmony.
    before = np.searchsorted(np.sort(onsets["frame"]), np.arange(-_OLD, evidence.frames + 8))
    counts = [before[times + _OLD + offset] for offset in (-8, -3, 1, 6)]
    history = [
        np.log(age + 2),
        np.log(np.minimum(known[last + 1] - keys, 40) + 1),
        np.log(amplitude / (first + 1e-6) + 1e-3),
        np.log(first + 1e-3),
        padded["probability"][last] * (age < _OLD),
        np.log(counts[2] - before[times + _OLD - age.astype(int)] + 1),
        *np.minimum(np.diff(counts, axis=0), 3),
    ]
    features = [evidence.sounding_features(times, rows), np.array(history, np.float32).T]
    return times, rows, np.hstack(features)


def _keys(onsets: Array) -> Array:
    return onsets["row"] * _ROW_SPAN + onsets["frame"]
