"""Trains the live onset and frame networks. Each clip's feature maps are sampled, then dropped."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from pitchprior.calibration.networks.examples import (
    EDGE_FRAMES,
    Examples,
    FramedNote,
    TrainingClip,
    TrainingSet,
    UpdateFractions,
    nearest,
    onset_distances,
)
from pitchprior.calibration.networks.perceptron import AdamSettings, train_network
from pitchprior.core.arrays import Array
from pitchprior.core.console import progress
from pitchprior.core.network import Network
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.instrument import LiveNetworks
from pitchprior.spectral.live.feature_maps import LiveFeatureMaps
from pitchprior.spectral.live.onsets import Candidates
from pitchprior.spectral.live.sounding import END_UNIT, sounding_features

_REVIEW_WIDTHS, _SOUNDING_WIDTHS = (256, 128, 64, 3), (96, 48, 2)
_STRIDE = 5  # frames; neighbouring ones give nearly the same examples
_REACH = 4  # frames between an onset and a candidate that counts as positive
_YOUNG, _OLD_SHARE = 7, 0.45  # frames, and the share of older candidates that is kept
_PEAK_FRAMES = np.arange(4, 10)  # after an onset, in which the long window sees it whole
_SOUNDING_SHARE = 0.08  # of a note's frames
_FOUND = 3  # frames after its start, at which a note is typically found
_AFTER_END, _LATEST_END = 40, 15  # frames


def train_live(
    clips: Iterable[TrainingClip],
    initial: LiveNetworks | Network,
    adam: AdamSettings,
    kept: UpdateFractions = UpdateFractions(),
) -> LiveNetworks:
    """Fine-tune the onset and frame networks of `initial`, and keep its screening network.

    If `initial` is only a screening network, the other two are trained from scratch.
    """
    screen, review, sounding = (
        (initial, _REVIEW_WIDTHS, _SOUNDING_WIDTHS) if isinstance(initial, Network) else initial
    )

    held: list[Examples] = []  # they are small, and the maps are too costly to compute twice

    def examples(clip: TrainingClip) -> tuple[Examples, Examples]:
        sampler = _Sampler(clip)
        return sampler.review_examples(screen), sampler.sounding_examples()

    def reviewed() -> Iterator[Examples]:
        for first, second in progress(parallel_map(examples, clips), "live features"):
            held.append(second)
            yield first

    train = partial(train_network, adam=adam, n_logits=1)
    return LiveNetworks(
        screen,
        train(review, TrainingSet.of(reviewed()), update_fraction=kept.onsets),
        train(sounding, TrainingSet.of(held), update_fraction=kept.sounding),
    )


class _Sampler:
    """Draws each network's examples from one clip."""

    def __init__(self, each: TrainingClip) -> None:
        self._maps = LiveFeatureMaps.of(each.clip.samples, each.templates)
        self._notes = each.framed_notes()
        self._random = np.random.default_rng([self._maps.frames, len(each.clip.notes)])

    def review_examples(self, screen: Network) -> Examples:
        """Return the onset network's examples. Targets: is an onset, age correction, log peak."""
        maps, random = self._maps, self._random
        moments = np.arange(EDGE_FRAMES + random.integers(_STRIDE), maps.frames, _STRIDE)
        found = Candidates(maps, screen, moments)
        kept = (found.ages < _YOUNG) | (random.random(len(found.ages)) < _OLD_SHARE)
        kept &= found.frames - found.ages > EDGE_FRAMES
        frames, rows = found.frames[kept], found.rows[kept]
        ages = found.ages[kept].round().astype(int)
        shifts = -nearest(past_onsets(self._notes, frames, rows) + ages[:, None])
        soon = np.minimum((frames - ages)[:, None] + _PEAK_FRAMES, maps.frames - 1)
        peaks = maps.channel("total")[soon, rows[:, None]].max(axis=1) / maps.level[frames]
        near = np.abs(shifts) < _REACH
        targets = np.stack([near, *np.where(near, [shifts, np.log(peaks + 0.01)], np.nan)], axis=1)
        return Examples.of(found.features(kept), targets)

    def sounding_examples(self) -> Examples:
        """Return the frame network's examples. Targets: has ended, and how long ago."""
        maps, random = self._maps, self._random
        places, struck_again = [np.zeros((5, 0))], np.full(len(KEYS), np.inf)
        for row, start, end in sorted(self._notes, key=lambda note: -note.start):
            stop = min(end + _AFTER_END, struck_again[row] + _FOUND, maps.frames)
            struck_again[row] = start
            frames = np.arange(int(start) + _FOUND, int(stop))
            if start > 0 and len(frames):
                peaks = np.maximum.accumulate(maps.channel("total")[frames, row])
                chosen = random.random(len(frames)) < _SOUNDING_SHARE
                columns = np.broadcast_arrays(frames, row, start, end, peaks)
                places.append(np.array(columns)[:, chosen])
        frames, rows, starts, ends, peaks = np.hstack(places)
        found = np.sort([note.start + _FOUND + random.uniform(-1, 2) for note in self._notes])
        features = sounding_features(
            maps, frames.astype(int), rows.astype(int), starts, peaks, found
        )
        since = np.where(frames > ends, np.minimum(frames - ends, _LATEST_END), np.nan)
        targets = np.stack([frames > ends, since / END_UNIT], axis=1)
        return Examples.of(features, targets)


def past_onsets(notes: list[FramedNote], frames: Array, rows: Array) -> Array:
    """Return `onset_distances`, with future onsets at infinity since they cannot be known yet."""
    distances = onset_distances(notes, frames, rows)
    return np.where(distances < 0, distances, np.inf)
