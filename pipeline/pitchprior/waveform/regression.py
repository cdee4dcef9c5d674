"""The decision for whole pieces, which is fitted on labelled ones.

A piano's note fades far below a new one while it still counts as sounding, and a wind's does not,
so no fixed rule on the levels suits both. Three logistic regressions, which all keys share, say
from the sources' levels whether a key sounds, starts and stops. Viterbi joins them into notes.
Levels are [pitches, frames], in dB against the recording's loud passages.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.special import expit

from pitchprior.core.arrays import Array, runs
from pitchprior.core.notes import FRAME_S, Note, piano_roll

Weights = list[list[float]]  # of sounding, starting and stopping, each by feature

_FLOOR_DB, _RANGE_DB = -80.0, (-50.0, 15.0)  # the range counts from the loudest source nearby
_QUIETEST_DB = -40.0  # that the loudest source is taken to be, so that a pause is no note
_UNIT_DB = 10  # of the features
_LAGS = (-6, -3, 0, 3, 6)  # frames
_RELATED = (-24, -19, -12, 12, 19)  # semitones to a key that shares partials
_FEATURES = 31
_RIDGE, _STEPS, _EVERY = 1.0, 15, 3  # of the fit, which reads every third frame
_EDGE = 5  # frames around a labelled start or end that count as one
_FRAME_WEIGHT, _LEANING = 0.1, 0.5  # frames are dependent; F is best below even odds
_RESTRIKE, _SHORTEST = -1.5, 6  # log odds of a start within a note, and frames
_NEVER = -9.0  # log odds of a key whose source is silent


def plain_weights() -> Array:
    """Without labels: a key sounds within 15 dB of the loudest, and starts where it rises."""
    weights = np.zeros((3, _FEATURES))
    weights[0, :2] = 4.0, 3.0
    weights[1, :7] = -3.0, 1.0, 0, -2.0, 0, 2.0, 0
    weights[2, :7] = -3.0, 0, 0, 1.0, 0, -1.0, 0
    return weights


def fit_weights(pieces: Iterable[tuple[Array, Sequence[Note]]], pitches: Sequence[int]) -> Weights:
    """The most probable weights for pieces of levels and labels. The plain ones are the prior."""
    rows, targets = [], []
    for levels, notes in pieces:
        frames = levels.shape[1]
        sounding = piano_roll(notes, pitches, frames)
        starts = piano_roll(
            [Note(n.start, n.start + FRAME_S, n.pitch) for n in notes], pitches, frames
        )
        stops = np.diff(sounding.astype(int), append=1) < 0
        edges = (maximum_filter1d(each, _EDGE, axis=1) for each in (starts, stops))
        labels = np.stack([sounding, *edges], axis=-1)
        for (features, is_heard), own in zip(_features(levels, pitches), labels):
            rows.append(features[is_heard][::_EVERY])
            targets.append(own[is_heard][::_EVERY])
    features, (sounding, starts, stops) = np.vstack(rows), np.vstack(targets).T
    plain, may_stop = plain_weights(), sounding | stops
    weights = (
        _logistic(features, sounding, plain[0]),
        _logistic(features, starts, plain[1]),
        _logistic(features[may_stop], stops[may_stop], plain[2]),
    )
    return np.round(weights, 4).tolist()


def notes_of(levels: Array, pitches: Sequence[int], weights: Weights | None = None) -> list[Note]:
    """Each with the mean probability that its key sounds as its confidence."""
    matrix = np.array(weights or plain_weights(), np.float32)
    odds = np.empty((3, *levels.shape), np.float32)
    for row, (features, is_heard) in enumerate(_features(levels, pitches)):
        odds[:, row] = np.where(is_heard, matrix @ features.T, _NEVER)
    notes = []
    for pitch, path, sounding, starts in zip(pitches, _viterbi(*odds), odds[0], odds[1]):
        starts = uniform_filter1d(starts, 3)
        strokes = np.flatnonzero((starts == maximum_filter1d(starts, 15)) & (starts > _RESTRIKE))
        for first, stop in runs(path).tolist():
            within = strokes[(strokes > first + _SHORTEST) & (strokes < stop - _SHORTEST)]
            for a, b in pairwise([first, *within.tolist(), stop]):
                confidence = round(float(expit(sounding[a:b]).mean()), 3)
                times = round(a * FRAME_S, 4), round(b * FRAME_S, 4)
                notes += [Note(*times, pitch, confidence=confidence)] * (b - a >= _SHORTEST)
    return sorted(notes)


def _features(levels: Array, pitches: Sequence[int]) -> Iterator[tuple[Array, Array]]:
    """For each key in turn, [frames, _FEATURES], and the frames in which it may sound at all."""
    frames = np.arange(levels.shape[1])

    def smoothed(level: Array, width: int) -> Array:
        amplitude = uniform_filter1d(10 ** (np.maximum(level, _FLOOR_DB) / 20), width)
        return 20 * np.log10(amplitude.clip(1e-9))

    def later(values: Array, lag: int) -> Array:
        return values.take(frames + lag, mode="clip")

    slow = {pitch: smoothed(level, 7) for pitch, level in zip(pitches, levels)}
    silent = np.full(len(frames), _FLOOR_DB)
    loudest = levels.max(axis=0)
    top = np.maximum(smoothed(loudest, 101), _QUIETEST_DB)

    def relative(level: Array) -> Array:
        return np.clip(level - top, *_RANGE_DB) / _UNIT_DB

    # What the whole mix does: dampers fall together, and an attack leaks into other keys.
    mix, flux = relative(smoothed(loudest, 3)), np.zeros(len(frames))
    for level in levels:
        fast = relative(smoothed(level, 3))
        flux += np.maximum(later(fast, 2) - later(fast, -2), 0)
    shared = later(mix, -4), later(mix, 4), flux / 20

    for pitch, level in zip(pitches, levels):
        own, fast = relative(slow[pitch]), relative(smoothed(level, 3))
        peaks = [maximum_filter1d(slow[pitch], n, origin=n // 2) for n in (31, 101, 251)]  # past
        around, before, recent = uniform_filter1d(own, 41), later(own, -15), relative(peaks[1])
        neighbours = np.maximum(*(slow.get(pitch + step, silent) for step in (-1, 1)))
        columns = [
            *(np.ones_like(own), own, *(later(fast, lag) for lag in _LAGS)),
            *(around, before, later(own, 15), *map(relative, peaks)),
            *(relative(slow.get(pitch + step, silent)) for step in _RELATED),
            *(relative(neighbours), np.full_like(own, (pitch - 60) / 20), *shared),
            *(np.maximum(x + knee, 0) for x in (own, around, before, recent) for knee in (1.5, 3)),
        ]
        yield np.stack(columns, axis=-1, dtype=np.float32), peaks[2] > _FLOOR_DB + 15


def _logistic(features: Array, outcomes: Array, prior: Array) -> Array:
    """By Newton's method, under a normal prior around `prior`."""
    features, weights = features.astype(float), np.zeros_like(prior)
    for _ in range(_STEPS):
        probability = expit(features @ weights)
        curvature = (features.T * (probability * (1 - probability))) @ features
        gradient = (probability - outcomes) @ features + _RIDGE * (weights - prior)
        weights -= np.linalg.solve(curvature + _RIDGE * np.eye(len(prior)), gradient)
    return weights


def _viterbi(sounding: Array, starts: Array, stops: Array) -> Array:
    """The best piano roll under these log odds, each [pitches, frames]."""
    gain = (_FRAME_WEIGHT * (sounding + _LEANING)).T
    start, stop = np.minimum(starts, 0).T, np.minimum(stops, 0).T
    lead = np.full(len(sounding), -np.inf)  # of the best sounding path over the best silent one
    has_stopped, goes_on = np.empty((2, *gain.shape), bool)
    for frame in range(len(gain)):
        has_stopped[frame], goes_on[frame] = lead + stop[frame] > 0, lead >= start[frame]
        lead = np.maximum(lead, start[frame]) + gain[frame] - np.maximum(lead + stop[frame], 0)
    roll, state = np.empty_like(goes_on), lead > 0
    for frame in reversed(range(len(gain))):
        roll[frame], state = state, np.where(state, goes_on[frame], has_stopped[frame])
    return roll.T
