"""The decision rule for whole pieces, which is fitted on labelled pieces.

A piano note still counts as sounding when it has faded far below a new one, but a wind note does
not, so no fixed rule suits both. Three logistic regressions on the sources' levels, shared by all
pitches, predict whether a pitch sounds, starts and stops. Viterbi decoding joins them into notes.
Levels are [pitches, frames], in dB relative to the recording's loud passages.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.special import expit

from pitchprior.core.arrays import Array, runs
from pitchprior.core.notes import FRAME_S, Note, piano_roll

Weights = list[list[float]]  # [3, features]: for sounding, starting and stopping

_FLOOR_DB, _RANGE_DB = -80.0, (-50.0, 15.0)  # the range is relative to the loudest source nearby
_QUIETEST_DB = -40.0  # floor on the loudest source's level, so that a pause gives no notes
_UNIT_DB = 10  # dB per unit of a feature
_LAGS = (-6, -3, 0, 3, 6)  # frames
_RELATED = (-24, -19, -12, 12, 19)  # semitones to the pitches that share partials
_FEATURES = 31
_RIDGE, _NEWTON_STEPS, _EVERY = 1.0, 15, 3  # the fit reads every third frame
_EDGE = 5  # width in frames of the target around a labelled onset or offset
_FRAME_WEIGHT = 0.1  # scales each frame's log odds, since neighbouring frames are dependent
_SOUNDING_BIAS = 0.5  # added to the log odds of sounding, since F-measure peaks below even odds
_RESTRIKE = -1.5  # log odds above which an onset splits a note
_SHORTEST = 6  # frames in the shortest note
_NEVER = -9.0  # log odds for a pitch whose source is silent


def plain_weights() -> Array:
    """Return default weights: a pitch sounds if near the loudest, and starts where it rises."""
    weights = np.zeros((3, _FEATURES))
    weights[0, :2] = 4.0, 3.0
    weights[1, :7] = -3.0, 1.0, 0, -2.0, 0, 2.0, 0
    weights[2, :7] = -3.0, 0, 0, 1.0, 0, -1.0, 0
    return weights


def fit_weights(pieces: Iterable[tuple[Array, Sequence[Note]]], pitches: Sequence[int]) -> Weights:
    """Fit MAP weights to pairs of levels and true notes. `plain_weights` is the prior mean."""
    rows, targets = [], []
    for levels, notes in pieces:
        frames = levels.shape[1]
        sounding = piano_roll(notes, pitches, frames)
        onsets = [Note(n.start, n.start + FRAME_S, n.pitch) for n in notes]
        starts = piano_roll(onsets, pitches, frames)
        stops = np.diff(sounding.astype(int), append=1) < 0
        edges = (maximum_filter1d(each, _EDGE, axis=1) for each in (starts, stops))
        labels = np.stack([sounding, *edges], axis=-1)
        for (features, is_audible), own in zip(_features(levels, pitches), labels):
            rows.append(features[is_audible][::_EVERY])
            targets.append(own[is_audible][::_EVERY])
    features, (sounding, starts, stops) = np.vstack(rows), np.vstack(targets).T
    plain, may_stop = plain_weights(), sounding | stops
    weights = (
        _logistic(features, sounding, plain[0]),
        _logistic(features, starts, plain[1]),
        _logistic(features[may_stop], stops[may_stop], plain[2]),
    )
    return np.round(weights, 4).tolist()


def notes_of(levels: Array, pitches: Sequence[int], weights: Weights | None = None) -> list[Note]:
    """Decode notes from the levels. A note's confidence is its mean probability of sounding."""
    matrix = np.array(weights or plain_weights(), np.float32)
    odds = np.empty((3, *levels.shape), np.float32)
    for row, (features, is_audible) in enumerate(_features(levels, pitches)):
        odds[:, row] = np.where(is_audible, matrix @ features.T, _NEVER)
    notes = []
    for pitch, path, sounding, starts in zip(pitches, _viterbi(*odds), odds[0], odds[1]):
        starts = uniform_filter1d(starts, 3)
        attacks = np.flatnonzero((starts == maximum_filter1d(starts, 15)) & (starts > _RESTRIKE))
        for first, stop in runs(path).tolist():
            within = attacks[(attacks > first + _SHORTEST) & (attacks < stop - _SHORTEST)]
            for a, b in pairwise([first, *within.tolist(), stop]):
                confidence = round(float(expit(sounding[a:b]).mean()), 3)
                times = round(a * FRAME_S, 4), round(b * FRAME_S, 4)
                if b - a >= _SHORTEST:
                    notes.append(Note(*times, pitch, confidence=confidence))
    return sorted(notes)


def _features(levels: Array, pitches: Sequence[int]) -> Iterator[tuple[Array, Array]]:
    """Yield each pitch's features, [frames, _FEATURES], and a mask of where it may sound."""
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

    # Features of the whole mix: dampers fall together, and an attack leaks into other pitches.
    mix, flux = relative(smoothed(loudest, 3)), np.zeros(len(frames))
    for level in levels:
        fast = relative(smoothed(level, 3))
        flux += np.maximum(later(fast, 2) - later(fast, -2), 0)
    shared = later(mix, -4), later(mix, 4), flux / 20

    for pitch, level in zip(pitches, levels):
        own, fast = relative(slow[pitch]), relative(smoothed(level, 3))
        past_peaks = [maximum_filter1d(slow[pitch], n, origin=n // 2) for n in (31, 101, 251)]
        around, before, recent = uniform_filter1d(own, 41), later(own, -15), relative(past_peaks[1])
        neighbours = np.maximum(*(slow.get(pitch + step, silent) for step in (-1, 1)))
        columns = [
            *(np.ones_like(own), own, *(later(fast, lag) for lag in _LAGS)),
            *(around, before, later(own, 15), *map(relative, past_peaks)),
            *(relative(slow.get(pitch + step, silent)) for step in _RELATED),
            *(relative(neighbours), np.full_like(own, (pitch - 60) / 20), *shared),
            *(np.maximum(x + knee, 0) for x in (own, around, before, recent) for knee in (1.5, 3)),
        ]
        yield np.stack(columns, axis=-1, dtype=np.float32), past_peaks[2] > _FLOOR_DB + 15


def _logistic(features: Array, outcomes: Array, prior: Array) -> Array:
    """Fit a logistic regression by Newton's method, under a Gaussian prior with mean `prior`."""
    features, weights = features.astype(float), np.zeros_like(prior)
    for _ in range(_NEWTON_STEPS):
        probability = expit(features @ weights)
        curvature = (features.T * (probability * (1 - probability))) @ features
        gradient = (probability - outcomes) @ features + _RIDGE * (weights - prior)
        weights -= np.linalg.solve(curvature + _RIDGE * np.eye(len(prior)), gradient)
    return weights


def _viterbi(sounding: Array, starts: Array, stops: Array) -> Array:
    """Return the highest-scoring piano roll under these log odds, each [pitches, frames]."""
    gain = (_FRAME_WEIGHT * (sounding + _SOUNDING_BIAS)).T
    start, stop = np.minimum(starts, 0).T, np.minimum(stops, 0).T
    lead = np.full(len(sounding), -np.inf)  # best sounding path's score minus best silent path's
    has_stopped, goes_on = np.empty((2, *gain.shape), bool)
    for frame in range(len(gain)):
        has_stopped[frame], goes_on[frame] = lead + stop[frame] > 0, lead >= start[frame]
        lead = np.maximum(lead, start[frame]) + gain[frame] - np.maximum(lead + stop[frame], 0)
    roll, state = np.empty_like(goes_on), lead > 0
    for frame in reversed(range(len(gain))):
        roll[frame], state = state, np.where(state, goes_on[frame], has_stopped[frame])
    return roll.T
