"""From onset candidates to onsets, by a cascade of two networks.

The small screening network filters every candidate. The larger onset network scores the few that
pass, and also reads the pitch contour around each and the other candidates that passed. The line
and velocity networks read the same input for the onsets that remain.
"""

import numpy as np

from pitchprior.core.arrays import Array, running_max
from pitchprior.core.network import Network, sigmoid
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.features import CONFUSABLE_INTERVALS, CONTEXT
from pitchprior.spectral.instrument import NoteNetworks
from pitchprior.spectral.map_layout import MARGIN

ONSET = np.dtype(
    [
        ("row", "i8"),  # the piano key, counted from A0
        ("frame", "f8"),
        ("probability", "f4"),
        ("on_time", "f4"),  # the log odds that a true onset lies within 50 ms
        ("amplitude", "f4"),  # the key's peak activation just after the onset
        ("line", "f4"),  # the probability that the music around the onset is monophonic
        ("velocity", "f4"),  # log of the velocity over the typical one, in VELOCITY_UNIT
    ]
)
VELOCITY_UNIT = 0.2
MIN_PROBABILITY = 0.02  # weaker onsets are dropped before decoding
REACH = 5  # the most frames between an onset and a candidate that represents it
ROW_SPAN = 1e8  # more frames than any recording has
SHORTEST_REPEAT = 3.0  # frames
_PEAK_FRAMES = np.arange(1, 7)
_FAINTEST = np.float32(1e-3)  # of the recording's loudness
_EARLIER_AND_LATER = np.array([-30, -25, -20, -15, -10, -5, 5, 10, 15])


class ScreenedOnsets:
    """The candidates that pass the screening network, with their `features` for the onset network.

    Of two candidates on one key that are under `spacing` frames apart, the likelier is kept.
    """

    def __init__(
        self,
        maps: FeatureMaps,
        network: Network,
        threshold: float = MIN_PROBABILITY,
        spacing: float = SHORTEST_REPEAT,
    ) -> None:
        frames, rows = maps.candidates
        logits, shifts = network(screen_features(maps, frames, rows)).T
        shifts, probabilities = np.clip(shifts, -REACH, REACH), sigmoid(logits)
        kept = np.flatnonzero(probabilities > threshold)
        keys = rows[kept] * ROW_SPAN + frames[kept] + shifts[kept]
        kept = kept[_non_maximum_suppression(keys, probabilities[kept], spacing)]
        self.frames, self.rows, self.shifts = frames[kept], rows[kept], shifts[kept]
        early = np.minimum(self.frames[:, None] + _PEAK_FRAMES, maps.frames - 1)
        self.amplitudes = maps.amplitude[early, self.rows[:, None]].max(axis=1)
        self.features = np.hstack(
            [
                np.stack([logits[kept], self.shifts], axis=1),
                maps.gather(maps.taps.review, self.frames, self.rows),
                maps.taps.template_features[self.rows],
                *self._neighbour_probabilities(maps.frames, probabilities[kept]),
                maps.gather(maps.taps.articulation, self.frames, self.rows),
                np.tile(maps.decays, (len(kept), 1)),
                np.log(self.amplitudes * maps.loudness[self.rows] + _FAINTEST)[:, None],
            ]
        )

    def _neighbour_probabilities(self, length: int, probabilities: Array) -> list[Array]:
        """Return nearby onset probabilities: on confusable keys, on adjacent keys, and in total."""
        roll = np.zeros((length + 2 * CONTEXT, len(KEYS) + 2 * MARGIN), np.float32)
        frames = (self.frames + np.round(self.shifts).astype(int) + CONTEXT)[:, None]
        rows = self.rows[:, None] + MARGIN
        roll[frames, rows] = probabilities[:, None]
        near, others = running_max(roll, 2), np.log1p(roll.sum(axis=1))
        return [
            near[frames, rows + CONFUSABLE_INTERVALS],
            *(near[frames + _EARLIER_AND_LATER, rows + step] for step in range(-2, 3)),
            others[frames + np.arange(-6, 7)],
        ]


def screen_features(maps: FeatureMaps, frames: Array, rows: Array) -> Array:
    """Return the screening network's input at each frame and row, [places, inputs]."""
    read = maps.gather(maps.taps.onset, frames, rows)
    return np.hstack(
        [read, maps.taps.template_features[rows], maps.is_fallback[frames, rows, None]]
    )


def find_onsets(
    maps: FeatureMaps, networks: NoteNetworks, threshold: float, spacing: float = SHORTEST_REPEAT
) -> Array:
    """Return the ONSET records whose probability exceeds `threshold`, sorted by row and time.

    Candidates on one key that are under `spacing` frames apart count as one.
    """
    passed = ScreenedOnsets(maps, networks.screen, min(threshold, MIN_PROBABILITY), spacing)
    logits, on_time, shifts = networks.review(passed.features).T
    onsets: Array = np.empty(len(logits), ONSET)
    onsets["row"], onsets["frame"] = passed.rows, passed.frames + np.clip(shifts, -REACH, REACH)
    onsets["probability"], onsets["on_time"] = sigmoid(logits), on_time
    onsets["amplitude"] = passed.amplitudes
    kept = onsets["probability"] > threshold
    onsets, features = onsets[kept], passed.features[kept]
    onsets["line"] = sigmoid(networks.line(features)[:, 0])
    onsets["velocity"] = networks.velocity(features)[:, 0]
    return suppress_duplicates(onsets)


def suppress_duplicates(onsets: Array) -> Array:
    """Sort `onsets` by row and time, keeping the likelier of two too close to be repeats."""
    kept = _non_maximum_suppression(sort_keys(onsets), onsets["probability"], SHORTEST_REPEAT)
    return onsets[kept]


def sort_keys(onsets: Array) -> Array:
    """Return one number per onset that sorts the onsets by row and then by time."""
    return onsets["row"] * ROW_SPAN + onsets["frame"]


def _non_maximum_suppression(keys: Array, probabilities: Array, spacing: float) -> Array:
    """Return the indices, sorted by `keys`, of those with no likelier survivor in `spacing`."""
    order = np.argsort(keys, kind="stable")
    keys, stays = keys[order], np.ones(len(keys), bool)
    first, stop = keys.searchsorted(keys - spacing, "right"), keys.searchsorted(keys + spacing)
    crowded = np.flatnonzero(stop - first > 1)
    for index in crowded[np.argsort(-probabilities[order][crowded], kind="stable")].tolist():
        if stays[index]:
            stays[first[index] : index] = stays[index + 1 : stop[index]] = False
    return order[stays]
