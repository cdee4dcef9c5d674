"""The inputs of the frame network, which tells whether a key is sounding and whether it stops."""

from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.onsets import ONSET, ROW_SPAN, sort_keys

STRIDE = 2  # frames between evaluations of the frame network
SILENT_LOGITS = (-8.0, 0.0)  # of sounding and of stopping, where the network is not run
_YOUNG, OLD = 100, 750  # frames; between these ages, a note may sound only if it is audible
_AUDIBLE = 0.01  # of the note's first amplitude
_CHORD = 2.5  # the most frames between the onsets of one chord
_STEPS = (-2, -1, 1, 2)  # semitones
_REGISTERS = ((-2, 2), (-7, 7), (-88, -8))  # semitones from a key, in which onsets are counted
_SETTLED = 6  # frames after its onset, from which a note's fall may be a damper's
_BEFORE_ALL, _AFTER_ALL = (np.array([(row, 0, 0, 0, 0, 0, 0)], ONSET) for row in (-9, 999))


class Places(NamedTuple):
    """The frames and rows at which the frame network may be run. Each field is [places]."""

    frames: Array
    rows: Array
    ages: Array  # frames since the key's last onset
    last: Array  # the index of that onset, counted from 1

    def where(self, chosen: Array) -> "Places":
        """Return the places that the mask `chosen` selects."""
        return Places(*(values[chosen] for values in self))


class SoundingInputs:
    """Builds the frame network's input from the accepted `onsets`, sorted by row and time."""

    def __init__(self, maps: FeatureMaps, onsets: Array) -> None:
        self._maps, self._onsets = maps, np.concatenate([_BEFORE_ALL, onsets, _AFTER_ALL])
        self._keys = sort_keys(self._onsets)
        self._starts = np.r_[-OLD, np.sort(onsets["frame"]), maps.frames + OLD]
        after = np.clip(np.floor(onsets["frame"]).astype(int) + 1, -OLD, maps.frames + 8)
        latest = np.zeros((len(KEYS), maps.frames + 9), np.int32)
        latest[onsets["row"], after.clip(min=0)] = np.arange(1, len(onsets) + 1)
        self._last = np.maximum.accumulate(latest[:, : maps.frames], axis=1)
        ages = np.arange(maps.frames) - self._onsets["frame"][self._last]
        self._ages = np.where(self._last, np.minimum(ages, OLD), OLD)
        # How many onsets lie before each frame, counted from -OLD, and below each row.
        counts = np.zeros((len(KEYS) + 1, OLD + maps.frames + 9), np.int16)
        counts[onsets["row"] + 1, after + OLD] = 1
        self._counts = counts.cumsum(axis=1, dtype=np.int16).cumsum(axis=0, dtype=np.int16)
        self._texture = _texture(onsets, maps.frames)
        self._shared = np.hstack([_damping(maps, self._ages), _ringing(maps, onsets)])

    def places(self, frames: range) -> Places:
        """Return the places, STRIDE frames apart, where a key is loud or was struck recently."""
        span = np.s_[:, frames.start : frames.stop : STRIDE]
        ages, last = self._ages[span], self._last[span]
        audible = self._maps.amplitude.T[span] > _AUDIBLE * self._onsets["amplitude"][last]
        may_sound = (ages < _YOUNG) | ((ages < OLD) & audible) | self._maps.is_strong.T[span]
        rows, steps = np.nonzero(may_sound)
        return Places(frames.start + STRIDE * steps, rows, ages[may_sound], last[may_sound])

    def at(self, places: Places) -> Array:
        """Return the network's input [places, inputs], for any subset of `places()`."""
        maps, onsets, known, starts = self._maps, self._onsets, self._keys, self._starts
        times, rows, age, last = places
        keys, struck = rows * ROW_SPAN + times, OLD + times - age.astype(int)
        first = np.where(age < OLD, onsets["amplitude"][last], np.float32(10))
        # How many notes of any key start before each frame: the pedal changes with the harmony.
        edges = OLD + times + np.array([[-8], [-3], [1], [6]])
        counts = self._counts[-1, edges]
        history = [  # of the key's last onset, and of the onsets of all keys
            np.log(age + 2),
            np.log(np.minimum(known[known.searchsorted(keys)] - keys, 40) + 1),
            np.log(maps.amplitude[times, rows] / (first + 1e-6) + 1e-3),
            np.log(first + 1e-3),
            onsets["probability"][last] * (age < OLD),
            np.log(counts[2] - self._counts[-1, struck] + 1),
            *np.minimum(np.diff(counts, axis=0), 3),
        ]
        # In monophonic music a note ends when the next starts, which is usually near in pitch.
        beside = [keys + step * ROW_SPAN for step in _STEPS]
        since = np.min([x - known[known.searchsorted(x + 1) - 1] for x in beside], axis=0)
        latest = np.searchsorted(starts[1:], times)
        lately = [
            np.log(np.minimum(since, _YOUNG) + 2),
            since < age - 2,
            np.clip(times - starts[latest], 0, 8) / 2,
            np.minimum(starts[latest + 1] - times, 8) / 2,
        ]
        # Onset counts by register since the note's own chord: a hand lets go as it moves on.
        edges = np.maximum(np.vstack([struck, edges]), struck + 3)
        nearby = [
            np.diff(self._counts[top, edges] - self._counts[bottom, edges], axis=0)
            for low, high in _REGISTERS
            for bottom, top in [np.clip([rows + low, rows + high + 1], 0, len(KEYS))]
        ]
        features = [
            maps.gather(maps.taps.sounding, times, rows),
            maps.taps.template_features[rows, -1:],
            np.array(history + lately, np.float32).T,
            maps.gather(maps.taps.moving, times, rows),
            np.tile(maps.decays, (len(rows), 1)),
            3 * (onsets["line"][last] * (age < OLD))[:, None],
            self._texture[times],
            maps.gather(maps.taps.release, times, rows),
            2 * np.log1p(np.vstack(nearby).T, dtype=np.float32),
            self._shared[times],
        ]
        return np.hstack(features)


def _shifted(values: Array, lag: int) -> Array:
    return values.take(np.arange(len(values)) + lag, axis=0, mode="clip")


def _damping(maps: FeatureMaps, ages: Array) -> Array:
    """Return how far all ringing notes decay together around each frame, [frames, inputs].

    Soft notes count almost as much as loud ones, and notes that have just been struck not at all.
    """
    levels = np.log(maps.amplitude + np.float32(1e-3))
    rings = ((ages > _SETTLED) & (ages < OLD)).T & (_shifted(ages.T, 8) > 8)
    before, weights = _shifted(levels, -2), rings * _shifted(maps.amplitude, -2) ** np.float32(0.4)
    total = weights.sum(axis=1) + 0.2
    falls = [(before - _shifted(levels, lag)).clip(0, 2) for lag in (3, 8)]
    means = np.transpose([4 * np.einsum("tk,tk->t", weights, each) / total for each in falls])
    around = [_shifted(means, lag) for lag in (-12, -6, -3, 0, 2, 4, 8)]
    return np.hstack([*around, np.log(total)[:, None]], dtype=np.float32)


def _ringing(maps: FeatureMaps, onsets: Array) -> Array:
    """Return how fast the notes that start around each frame decay, [frames, inputs].

    No note decays fast under the sustain pedal, so one that does shows that the pedal is up.
    """
    onsets = onsets[(onsets["frame"] >= 0) & (onsets["frame"] < maps.frames)]
    starts = onsets["frame"].astype(int)
    later = np.minimum(starts[:, None] + (10, 13, 16), maps.frames - 1)
    left = maps.amplitude[later, onsets["row"][:, None]].min(axis=1) / (onsets["amplitude"] + 1e-6)
    falls = -np.log(left.clip(0.01, 1))
    sums = np.transpose([np.bincount(starts, x, maps.frames).cumsum() for x in (None, falls)])
    counts, falls = np.diff([_shifted(sums, lag) for lag in (-45, -25, -10, 3, 20)], axis=0).T
    return ((falls + 0.6) / (counts + 0.3)).astype(np.float32)


def _texture(onsets: Array, frames: int) -> Array:
    """Return the recent onsets' mean "line" and their share outside chords, [frames, 2].

    Both are scaled to run from 0 to 4, about the range of the other inputs.
    """
    onsets = onsets[np.argsort(onsets["frame"], kind="stable")]
    alone = np.diff(onsets["frame"], prepend=-np.inf) > _CHORD
    sums = np.cumsum(np.r_[[[0, 0]], np.c_[onsets["line"], alone]], axis=0)
    first, stop = np.searchsorted(onsets["frame"], np.arange(frames) + np.array([[8 - OLD], [8]]))
    means = (sums[stop] - sums[first] + 0.5) / (stop - first + 1)[:, None]
    return (4 * means).astype(np.float32)
