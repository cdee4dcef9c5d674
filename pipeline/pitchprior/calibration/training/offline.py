"""Training the three networks of `transcribe`: the onset screen, its review, and the sounding one.

They form a cascade, so each is trained on what the trained ones before it let through.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from pitchprior.calibration.training.examples import (
    EDGE_FRAMES,
    Examples,
    FramedNote,
    TrainingClip,
    UpdateFractions,
    nearest,
    onset_distances,
)
from pitchprior.calibration.training.perceptron import AdamSettings, train_network
from pitchprior.core.console import progress
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.bands import spectrogram_of
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.instrument import NoteNetworks
from pitchprior.spectral.network import Network
from pitchprior.spectral.onsets import REACH, ScreenedOnsets, find_onsets, screen_features
from pitchprior.spectral.sounding import STRIDE, sounding_features

_ON_TIME_FRAMES = 2.5
_WIDTHS = (96, 48, 2), (256, 128, 64, 3), (128, 48, 2)  # of the screen, review and sounding
_ONSET_THRESHOLD = 0.4  # of the onsets whose notes the sounding network is trained on
_SILENT_EVERY = 5  # most places lie long after their note's end, so those are subsampled


@dataclass(frozen=True, eq=False)
class _LabelledMaps:
    maps: FeatureMaps
    notes: list[FramedNote]

    @classmethod
    def of(cls, each: TrainingClip) -> "_LabelledMaps":
        maps = FeatureMaps(spectrogram_of(each.clip.samples), each.templates)
        return cls(maps.compacted(), each.framed_notes())


def train_offline(
    clips: Iterable[TrainingClip],
    initial: NoteNetworks | None,
    adam: AdamSettings,
    *,
    review_clips: Iterable[TrainingClip] = (),
    kept: UpdateFractions = UpdateFractions(),
) -> NoteNetworks:
    """Fine-tune `initial`, or with None train new networks.

    Args:
        clips: for all three networks. Their feature maps are held in memory.
        initial: the networks to start from.
        adam: the optimiser's settings, for each network.
        review_clips: more for the review, which has the most weights and the fewest examples.
            These are streamed.
        kept: how much of their change the networks keep.
    """
    first_screen, first_review, first_sounding = initial or _WIDTHS
    labelled = list(progress(parallel_map(_LabelledMaps.of, clips), "features"))
    screened = parallel_map(_screen_examples, labelled)
    screen = train_network(first_screen, screened, adam, n_logits=1, update_fraction=kept.onsets)
    reviewed = chain(
        parallel_map(lambda each: _review_examples(each, screen), labelled),
        parallel_map(lambda each: _review_examples(_LabelledMaps.of(each), screen), review_clips),
    )
    review = train_network(first_review, reviewed, adam, n_logits=2, update_fraction=kept.onsets)
    held = parallel_map(lambda each: _sounding_examples(each, screen, review), labelled)
    sounding = train_network(first_sounding, held, adam, n_logits=2, update_fraction=kept.sounding)
    return NoteNetworks(screen, review, sounding)


def _screen_examples(clip: _LabelledMaps) -> Examples:
    """Every candidate within reach of an onset is a positive example."""
    frames, rows = clip.maps.candidates
    frames, rows = frames[frames >= EDGE_FRAMES], rows[frames >= EDGE_FRAMES]
    shifts = nearest(onset_distances(clip.notes, frames, rows))
    near = np.abs(shifts) < REACH
    targets = np.stack([near, np.where(near, shifts, np.nan)], axis=1)
    return Examples(screen_features(clip.maps, frames, rows).astype(np.float16), targets)


def _review_examples(clip: _LabelledMaps, screen: Network) -> Examples:
    """Of the candidates that pass the screen, only the nearest to each onset is positive."""
    passed = ScreenedOnsets(clip.maps, screen)
    distances = onset_distances(clip.notes, passed.frames, passed.rows)
    errors = np.abs(distances - passed.shifts[:, None])
    targets = np.tile(np.array([0, 0, np.nan], np.float32), (len(errors), 1))
    for note in np.flatnonzero(errors.min(axis=0, initial=np.inf) < REACH):
        best = errors[:, note].argmin()
        targets[best] = 1, errors[best, note] < _ON_TIME_FRAMES, distances[best, note]
    inside = passed.frames >= EDGE_FRAMES
    return Examples(passed.features[inside].astype(np.float16), targets[inside])


def _sounding_examples(clip: _LabelledMaps, screen: Network, review: Network) -> Examples:
    """The targets are whether the key sounds and, if it did a step ago, whether it has stopped."""
    maps = clip.maps
    onsets = find_onsets(maps, screen, review, _ONSET_THRESHOLD)
    frames, rows, features = sounding_features(maps, onsets, range(maps.frames))
    roll = np.zeros(maps.amplitude.shape, np.float32)
    for note in clip.notes:
        roll[max(0, round(note.start) - 1) : max(0, int(np.ceil(note.end))), note.row] = 1
    sounds = roll[frames, rows]
    stops = np.where(roll[np.maximum(frames - STRIDE, 0), rows] > 0, 1 - sounds, np.nan)
    kept = np.isfinite(stops) | maps.strong(frames, rows)
    kept[::_SILENT_EVERY] = True
    return Examples(features[kept].astype(np.float16), np.stack([sounds, stops], axis=1)[kept])
