"""The inputs of the sounding network, which judges whether a key sounds and whether it stops."""

from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.onsets import ONSET, ROW_SPAN, sort_keys

STRIDE = 2  # frames between judgements of whether a note still sounds
_YOUNG, OLD = 100, 750  # frames; between these ages, a note may sound only if it is audible
_AUDIBLE = 0.01  # of the note's first amplitude
_CHORD = 2.5  # frames between its notes, at most
_STEPS = (-2, -1, 1, 2)  # semitones
_BEFORE_ALL, _AFTER_ALL = (np.array([(row, 0, 0, 0, 0, 0, 0)], ONSET) for row in (-9, 999))


class Places(NamedTuple):
    """Frames and keys at which the sounding network may be asked, each [places]."""

    frames: Array
    rows: Array
    ages: Array  # frames since the key's last onset
    last: Array  # the index of that onset, counted from 1

    def where(self, chosen: Array) -> "Places":
        """Those in the mask `chosen`."""
        return Places(*(values[chosen] for values in self))


def recent(onsets: Array, frame: float) -> Array:
    """Those of `onsets` that `sounding_features` can still use at `frame`."""
    return onsets[onsets["frame"] > frame - OLD]


def sounding_places(maps: FeatureMaps, onsets: Array, frames: range) -> Places:
    """Where a key may sound, because it is strong or was struck.

    `onsets` are the accepted ones, by row and time. Every STRIDE-th of `frames` is looked at.
    """
    rows, times = np.mgrid[: len(KEYS), frames.start : frames.stop : STRIDE].reshape(2, -1)
    padded = np.concatenate([_BEFORE_ALL, onsets])
    keys, known = rows * ROW_SPAN + times, sort_keys(padded)
    last = np.searchsorted(known, keys) - 1
    age = np.minimum(keys - known[last], OLD)
    audible = maps.amplitude[times, rows] > _AUDIBLE * padded["amplitude"][last]
    struck = (age < _YOUNG) | ((age < OLD) & audible)
    return Places(times, rows, age, last).where(struck | maps.strong(times, rows))


def sounding_features(maps: FeatureMaps, onsets: Array, places: Places) -> Array:
    """The network's input, [places, inputs], at any of the `sounding_places` of these `onsets`."""
    times, rows, age, last = places
    padded = np.concatenate([_BEFORE_ALL, onsets, _AFTER_ALL])
    keys, known = rows * ROW_SPAN + times, sort_keys(padded)
    amplitude = maps.amplitude[times, rows]
    first = np.where(age < OLD, padded["amplitude"][last], np.float32(10))
    # How many notes of any key start before each frame: the pedal changes with the harmony.
    before = np.searchsorted(np.sort(onsets["frame"]), np.arange(-OLD, maps.frames + 8))
    counts = [before[times + OLD + offset] for offset in (-8, -3, 1, 6)]
    history = [  # of the key's last onset, and of the onsets of all keys
        np.log(age + 2),
        np.log(np.minimum(known[last + 1] - keys, 40) + 1),
        np.log(amplitude / (first + 1e-6) + 1e-3),
        np.log(first + 1e-3),
        padded["probability"][last] * (age < OLD),
        np.log(counts[2] - before[times + OLD - age.astype(int)] + 1),
        *np.minimum(np.diff(counts, axis=0), 3),
    ]
    # A line leaves a note when it starts the next, which is most often a near one.
    beside = [known[np.searchsorted(known, keys + step * ROW_SPAN + 1) - 1] for step in _STEPS]
    since = np.min([keys + step * ROW_SPAN - x for step, x in zip(_STEPS, beside)], axis=0)
    starts = np.r_[-OLD, np.sort(onsets["frame"]), maps.frames + OLD]
    latest = np.searchsorted(starts[1:], times)
    lately = [
        np.log(np.minimum(since, _YOUNG) + 2),
        since < age - 2,
        np.clip(times - starts[latest], 0, 8) / 2,
        np.minimum(starts[latest + 1] - times, 8) / 2,
    ]
    features = [
        maps.gather(maps.taps.sounding, times, rows),
        maps.taps.template_features[rows, -1:],
        np.array(history + lately, np.float32).T,
        maps.gather(maps.taps.moving, times, rows),
        np.tile(maps.decays, (len(rows), 1)),
        3 * (padded["line"][last] * (age < OLD))[:, None],
        _texture(onsets, maps.frames)[times],
    ]
    return np.hstack(features)


def _texture(onsets: Array, frames: int) -> Array:
    """[frames, 2]: how far the recent onsets sound like a line, and how many are not in chords.

    Both run from 0 to 4, about the range of the other inputs.
    """
    onsets = onsets[np.argsort(onsets["frame"], kind="stable")]
    alone = np.diff(onsets["frame"], prepend=-np.inf) > _CHORD
    sums = np.cumsum(np.r_[[[0, 0]], np.c_[onsets["line"], alone]], axis=0)
    first, stop = np.searchsorted(onsets["frame"], np.arange(frames) + np.array([[8 - OLD], [8]]))
    means = (sums[stop] - sums[first] + 0.5) / (stop - first + 1)[:, None]
    return (4 * means).astype(np.float32)
