"""Training the networks of `transcribe`.

They form a cascade, so each is trained on what the trained ones before it let through.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pitchprior.calibration.networks.examples import (
    EDGE_FRAMES,
    Examples,
    FramedNote,
    TrainingClip,
    TrainingSet,
    nearest,
    onset_distances,
)
from pitchprior.calibration.networks.perceptron import AdamSettings, train_network
from pitchprior.core.arrays import Array
from pitchprior.core.console import progress
from pitchprior.core.notes import Note
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.bands import spectrogram_of
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.instrument import NoteNetworks
from pitchprior.spectral.network import Network
from pitchprior.spectral.onsets import (
    REACH,
    VELOCITY_UNIT,
    ScreenedOnsets,
    find_onsets,
    screen_features,
)
from pitchprior.spectral.sounding import STRIDE, sounding_features, sounding_places

_ON_TIME_FRAMES = 2.5
_WIDTHS = {
    "screen": (96, 48, 2),
    "review": (256, 128, 64, 3),
    "sounding": (128, 64, 32, 2),
    "line": (32, 16, 1),
    "velocity": (48, 24, 1),
}
REVIEW, LINE, VELOCITY = slice(0, 3), slice(3, 4), slice(4, 5)  # of `review_examples`' targets
_TRAIT_STEPS, _SOUNDING_STEPS = 0.2, 2  # times the onset networks'
_FINE_NOISE = 0.05  # ends and velocities show as small steps in level, which more would hide
_ONSET_THRESHOLD = 0.4  # of the onsets whose notes the sounding network is trained on
_SILENT_EVERY = 5  # most places lie long after their note's end, so those are subsampled
_OVERLAP_S = 0.06  # by which a note of a line may outlast the next one's start


@dataclass(frozen=True, eq=False)
class LabelledMaps:
    """The feature maps of a training clip, from which each network's examples are drawn."""

    maps: FeatureMaps
    notes: list[FramedNote]
    traits: Array  # of each note: the targets of the line and the velocity network

    @classmethod
    def of(cls, each: TrainingClip) -> "LabelledMaps":
        """Compute the maps."""
        maps = FeatureMaps(spectrogram_of(each.clip.samples), each.templates)
        return cls(maps, each.framed_notes(), _traits(each.notes()))


def train_offline(
    screened: Iterable[TrainingClip],
    reviewed: Iterable[TrainingClip],
    held: Iterable[TrainingClip],
    adam: AdamSettings,
) -> NoteNetworks:
    """New networks. The clips are streamed: only the examples of one network are ever in memory.

    Args:
        screened: for the screen.
        reviewed: for the review, the line and the velocity.
        held: for the sounding network.
        adam: the optimiser's settings, for the screen and the review.
    """

    def drawn(
        clips: Iterable[TrainingClip], sample: Callable[[LabelledMaps], Examples]
    ) -> TrainingSet:
        examples = parallel_map(lambda clip: sample(LabelledMaps.of(clip)), clips)
        return TrainingSet.of(progress(examples, "features"))

    train = partial(train_network, n_logits=1)
    brief = replace(adam, steps=round(_TRAIT_STEPS * adam.steps))
    precise = replace(adam, steps=_SOUNDING_STEPS * adam.steps, input_noise=_FINE_NOISE)
    screen = train(_WIDTHS["screen"], drawn(screened, screen_examples), adam)
    onsets = drawn(reviewed, partial(review_examples, screen=screen))
    review = train(_WIDTHS["review"], onsets.for_outputs(REVIEW), adam, n_logits=2)
    line = train(_WIDTHS["line"], onsets.for_outputs(LINE), brief)
    velocities = onsets.for_outputs(VELOCITY)
    velocity = train(
        _WIDTHS["velocity"], velocities, replace(brief, input_noise=_FINE_NOISE), n_logits=0
    )
    del onsets, velocities
    networks = NoteNetworks(screen, review, Network(()), line, velocity)
    places = drawn(held, partial(sounding_examples, networks=networks))
    return networks._replace(sounding=train(_WIDTHS["sounding"], places, precise, n_logits=2))


def _traits(notes: list[Note]) -> Array:
    """[notes, 2]: the share of all `notes` that end by the next start, and each one's velocity."""
    if not notes:
        return np.zeros((0, 2))
    starts, ends = np.transpose([(note.start, note.end) for note in notes])
    later = np.r_[np.sort(starts), np.inf]
    following = later[np.searchsorted(later, starts + _OVERLAP_S)]
    velocities = np.array([note.velocity or np.nan for note in notes])
    known = velocities[np.isfinite(velocities)]
    typical = np.sqrt(np.mean(known**2)) if len(np.unique(known)) > 1 else np.nan
    # A fourth power, since music in which every fifth note is held over is no line.
    line = np.full(len(notes), np.mean(ends < following + _OVERLAP_S) ** 4)
    return np.stack([line, np.log(velocities / typical) / VELOCITY_UNIT], axis=1)


def screen_examples(clip: LabelledMaps) -> Examples:
    """Every candidate within reach of an onset is a positive example."""
    frames, rows = clip.maps.candidates
    frames, rows = frames[frames >= EDGE_FRAMES], rows[frames >= EDGE_FRAMES]
    shifts = nearest(onset_distances(clip.notes, frames, rows))
    near = np.abs(shifts) < REACH
    targets = np.stack([near, np.where(near, shifts, np.nan)], axis=1)
    return Examples.of(screen_features(clip.maps, frames, rows), targets)


def review_examples(clip: LabelledMaps, screen: Network) -> Examples:
    """Of the candidates that pass the screen, only the nearest to each onset is positive."""
    passed = ScreenedOnsets(clip.maps, screen)
    distances = onset_distances(clip.notes, passed.frames, passed.rows)
    errors = np.abs(distances - passed.shifts[:, None])
    targets = np.tile(np.array([0, 0, *3 * [np.nan]], np.float32), (len(errors), 1))
    for note in np.flatnonzero(errors.min(axis=0, initial=np.inf) < REACH):
        best = errors[:, note].argmin()
        on_time = errors[best, note] < _ON_TIME_FRAMES
        targets[best] = 1, on_time, distances[best, note], *clip.traits[note]
    inside = passed.frames >= EDGE_FRAMES
    return Examples.of(passed.features[inside], targets[inside])


def sounding_examples(clip: LabelledMaps, networks: NoteNetworks) -> Examples:
    """The targets are whether the key sounds and, if it did a step ago, whether it has stopped."""
    maps = clip.maps
    onsets = find_onsets(maps, networks, _ONSET_THRESHOLD)
    places = sounding_places(maps, onsets, range(maps.frames))
    frames, rows = places.frames, places.rows
    roll = np.zeros(maps.amplitude.shape, np.float32)
    for note in clip.notes:
        roll[max(0, round(note.start) - 1) : max(0, int(np.ceil(note.end))), note.row] = 1
    sounds = roll[frames, rows]
    stops = np.where(roll[np.maximum(frames - STRIDE, 0), rows] > 0, 1 - sounds, np.nan)
    kept = np.isfinite(stops) | maps.strong(frames, rows)
    kept[::_SILENT_EVERY] = True
    features = sounding_features(maps, onsets, places.where(kept))
    return Examples.of(features, np.stack([sounds, stops], axis=1)[kept])
