"""Train the spectral engine's networks from scratch. Calibration only fine-tunes them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from pitchprior.calibration.networks.examples import (
    EDGE_FRAMES,
    Examples,
    TrainingClip,
    TrainingSet,
    nearest,
)
from pitchprior.calibration.networks.live import past_onsets
from pitchprior.calibration.networks.offline import (
    LINE,
    REVIEW,
    VELOCITY,
    LabelledMaps,
    review_examples,
    screen_examples,
    sounding_examples,
)
from pitchprior.calibration.networks.perceptron import AdamSettings, train_network
from pitchprior.core.console import progress
from pitchprior.core.network import Network
from pitchprior.core.spectral_terms import SIZES
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.instrument import NoteNetworks
from pitchprior.spectral.live.feature_maps import LiveFeatureMaps
from pitchprior.spectral.live.onsets import AGES, NEAR, screen_features

_WIDTHS = {
    "screen": (96, 48, 2),
    "review": (256, 128, 64, 3),
    "sounding": (128, 64, 32, 2),
    "line": (32, 16, 1),
    "velocity": (48, 24, 1),
    "live screen": (64, 48, 2 * len(AGES)),
}
_REVIEW_BALANCE = 0.8  # keeps the pianos' many notes from outweighing the singers' few
_TRAIT_STEPS = 0.2  # the line and velocity networks get this share of the steps
_FINE_NOISE = 0.05  # more input noise would hide the level steps of offsets and velocities


def train_onsets(
    screened: Iterable[TrainingClip], reviewed: Iterable[TrainingClip], adam: AdamSettings
) -> NoteNetworks:
    """Train the offline networks on streamed clips, leaving the frame network blank.

    Args:
        screened: the clips for the screening network.
        reviewed: the clips for the onset, monophonic-line and velocity networks.
        adam: the optimiser's settings for the screening and onset networks.
    """
    train = partial(train_network, n_logits=1)
    brief = replace(adam, steps=round(_TRAIT_STEPS * adam.steps))
    screen = train(_WIDTHS["screen"], _training_set(screened, screen_examples), adam)
    onsets = _training_set(reviewed, partial(review_examples, screen=screen), _REVIEW_BALANCE)
    review = train(_WIDTHS["review"], onsets.for_outputs(REVIEW), adam, n_logits=2)
    line = train(_WIDTHS["line"], onsets.for_outputs(LINE), brief)
    precise = replace(brief, input_noise=_FINE_NOISE)
    velocity = train(_WIDTHS["velocity"], onsets.for_outputs(VELOCITY), precise, n_logits=0)
    blank = Network((np.zeros(np.add(SIZES["sounding"], (1, 0)), np.float32),))
    return NoteNetworks(screen, review, blank, line, velocity)


def train_sounding(
    clips: Iterable[TrainingClip], networks: NoteNetworks, adam: AdamSettings
) -> Network:
    """Train the frame network, given the onsets that `networks` find."""
    places = _training_set(clips, partial(sounding_examples, networks=networks))
    precise = replace(adam, input_noise=_FINE_NOISE)
    return train_network(_WIDTHS["sounding"], places, precise, n_logits=2)


def train_live_screen(clips: Iterable[TrainingClip], adam: AdamSettings) -> Network:
    """Train the screening network of the live mode."""
    examples = TrainingSet.of(parallel_map(_live_screen_examples, clips))
    return train_network(_WIDTHS["live screen"], examples, adam, n_logits=len(AGES))


def _training_set(
    clips: Iterable[TrainingClip], sample: Callable[[LabelledMaps], Examples], balance: float = 0.5
) -> TrainingSet:
    examples = parallel_map(lambda clip: sample(LabelledMaps.of(clip)), clips)
    return TrainingSet.of(progress(examples, "features"), balance)


def _live_screen_examples(each: TrainingClip) -> Examples:
    """Sample frames and pitches. Most are silent, so active or newly struck ones are favoured."""
    maps, notes = LiveFeatureMaps.of(each.clip.samples, each.templates), each.framed_notes()
    random = np.random.default_rng([maps.frames, len(each.clip.notes)])
    channels = [("total", 0), ("fresh", 2), ("fresh", 8), ("key_salience", 0)]
    activity = np.max([maps.channel(*each) for each in channels], axis=0) / maps.level[:, None]
    probabilities = np.clip(activity / 2, 0.015, 0.2)
    for note in notes:
        first = int(note.start)
        probabilities[max(first, 0) : max(first + AGES[-1] + 3, 0), note.row] = 0.2
    probabilities[: AGES[-1] + EDGE_FRAMES] = 0
    frames, rows = np.nonzero(random.random(probabilities.shape) < probabilities)
    shifts = -nearest(past_onsets(notes, frames, rows)[:, None] + AGES[:, None])
    near = np.abs(shifts) < NEAR
    targets = np.hstack([near, np.where(near, shifts, np.nan)])
    return Examples.of(screen_features(maps, frames, rows), targets)
