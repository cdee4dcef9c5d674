"""The second-pass onset classifier, which scores each onset again with long-range context.

The onset network sees under a second to either side. In that span, a swell or a change of bow looks
like a repeated note, and a singer's next syllable looks like no onset. This classifier also reads
whether the key is already sounding and since when, and how the surrounding music is played. All
instruments share one set of weights.
"""

from functools import lru_cache
from pathlib import Path

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.files import read_json
from pitchprior.core.network import Network, sigmoid
from pitchprior.core.weights import in_use
from pitchprior.spectral.onsets import REACH, ROW_SPAN, sort_keys
from pitchprior.spectral.sounding import OLD, STRIDE

SECOND_LOOK_FILE = Path(__file__).parents[1] / "instruments/second_look.json"
_SOUNDING_STEPS = np.array([-8, -4, -2, -1, 0, 1, 3, 8])  # from the onset
_RIVALS = (-24, -19, -12, -7, -2, -1, 0, 1, 2, 7, 12, 19, 24)  # semitones


def packaged_network() -> Network:
    """Return the packaged classifier, which maps `second_look_features` to log odds."""
    return _read(in_use(SECOND_LOOK_FILE))


@lru_cache(maxsize=4)
def _read(file: Path) -> Network:
    return Network(tuple(np.array(layer, np.float32) for layer in read_json(file)))


def looked_at_again(onsets: Array, logits: Array) -> Array:
    """Return a copy of `onsets` rescored by the classifier. See `second_look_features`."""
    features = second_look_features(onsets, logits)
    odds, onsets = packaged_network()(features)[:, 0], onsets.copy()
    onsets["probability"] = sigmoid(odds)
    onsets["on_time"] += odds - features[:, 0]
    return onsets


def second_look_features(onsets: Array, logits: Array) -> Array:
    """Return the classifier's input, [onsets, inputs]. Column 0 is the onset network's log odds.

    Args:
        onsets: ONSET records sorted by row and time, including those below the threshold.
        logits: from `sounding_logits`, from frame 0 on.
    """
    frames, rows, chances = onsets["frame"], onsets["row"], onsets["probability"]
    odds, struck = np.log(chances / (1.001 - chances)), chances > 0.5
    keys, loudness = sort_keys(onsets), np.log(onsets["amplitude"] + 1e-3)
    own = [odds, onsets["on_time"], 3 * onsets["line"], rows / 22, loudness]

    # The previous and the next accepted onset on the same key, and whether the key is sounding.
    strikes = np.r_[-np.inf, keys[struck], np.inf]
    last = strikes.searchsorted(keys) - 1
    age, wait = keys - strikes[last], strikes[strikes.searchsorted(keys, "right")] - keys
    history = [np.log(np.minimum(each, OLD) + 1) for each in (age, wait)]
    history += [np.r_[0, odds[struck]][last], loudness - np.r_[0, loudness[struck]][last]]
    steps = np.clip(frames[:, None] // STRIDE + _SOUNDING_STEPS, 0, logits.shape[1] - 1)
    around = logits[rows[:, None], steps.astype(int)]  # [onsets, steps, 2]
    is_repeat = (age < OLD) & (around[:, 1:3, 0].max(axis=1) > 0)

    def total(values: Array, reach: float = OLD) -> Array:
        """Return the sum of `values` within `reach` frames of each onset, over all keys."""
        return _sums_near(frames, values, frames, reach)

    # What starts at the same time: on any key, and at the intervals that are easily confused.
    count, chord = total(struck) + 2, total(chances, 3)
    now = [np.minimum(total(struck, 3) - struck, 4), chord - chances, total(chances, 10) - chances]
    now += [3 * _sums_near(keys, chances, keys + step * ROW_SPAN, REACH) for step in _RIVALS]

    # How the surrounding 30 s are played. The constant factors bring all inputs to a similar range.
    sure_repeats = is_repeat & (chances > 0.9)
    expected_repeats = is_repeat * chances.astype(float)
    averaged = [4 * sure_repeats, 2 * expected_repeats]
    averaged += [struck * each for each in (odds, 4 * onsets["line"], chord, loudness)]
    piece = [np.log(total(struck & ~is_repeat) + 1), *(total(each) / count for each in averaged)]
    height = rows - (total(struck * rows) + 2 * rows) / count  # semitones above the mean pitch
    piece += [height / 6, np.sqrt(total(struck * height**2) / count) / 4]
    features = np.column_stack([*own, *history, *np.vstack(around.T) / 2, *now, *piece])
    return features.clip(-10, 10).astype(np.float32)


def _sums_near(places: Array, values: Array, centres: Array, reach: float) -> Array:
    """Return, for each of `centres`, the sum of the `values` whose `places` lie within `reach`."""
    order = np.argsort(places)
    first, stop = places[order].searchsorted([centres - reach, centres + reach])
    sums = np.r_[0, np.cumsum(values[order])]
    return sums[stop] - sums[first]
