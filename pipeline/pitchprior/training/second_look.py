"""Train the second-pass onset classifier of `spectral.second_look`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from pitchprior.calibration.networks.examples import Examples, TrainingSet, onset_distances
from pitchprior.calibration.networks.perceptron import AdamSettings, train_network
from pitchprior.core.console import progress
from pitchprior.core.network import Network
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.bands import spectrogram_of
from pitchprior.spectral.decode import onsets_and_logits
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.onsets import REACH
from pitchprior.spectral.second_look import second_look_features
from pitchprior.spectral.single_line import LINE
from pitchprior.training.generic.build import augmented, with_templates
from pitchprior.training.generic.performances import FittedPerformance

_WIDTHS = (96, 48, 1)
_MISNAMED_FRAMES = 2  # an onset that is a semitone off counts as this many frames further away


def train_second_look(performances: Sequence[Path], steps: int, seed: int) -> Network:
    """Train the classifier on the generic instrument's onsets in `performances`.

    Each file from `render_performances` is transposed, put in a new room and transcribed whole. The
    classifier thus learns how reliable the onset network is on audio that it was not trained on.
    """
    examples = parallel_map(partial(_examples, seed), enumerate(performances))
    training_set = TrainingSet.of(progress(examples, "features", len(performances)))
    adam = AdamSettings(steps, learning_rate=3e-3, input_noise=0.25, seed=seed)
    return train_network(_WIDTHS, training_set, adam, n_logits=1)


def _examples(seed: int, numbered: tuple[int, Path]) -> Examples:
    """Label one performance's onsets. Only the onset nearest to each note's start is positive.

    In a monophonic line it may be a semitone off, since the pitch curve later corrects the pitch.
    """
    random, generic = np.random.default_rng([seed, numbered[0]]), spectral_instrument(None)
    performance = FittedPerformance.load(numbered[1])
    own = performance.held_out[0] if performance.held_out else None
    clip = augmented(random, performance.whole)
    heard = with_templates(random, clip, own, generic.templates, equalise=True)
    maps = FeatureMaps(spectrogram_of(heard.clip.samples), heard.templates)
    onsets, logits = onsets_and_logits(maps, generic, generic.settings.onset_threshold)
    notes = heard.framed_notes()
    below, own_pitch, above = (
        np.abs(onset_distances(notes, onsets["frame"], onsets["row"] + step)) for step in (-1, 0, 1)
    )
    handicap = np.where(onsets["line"] > LINE, _MISNAMED_FRAMES, np.inf)[:, None]
    errors = np.minimum(own_pitch, np.minimum(below, above) + handicap)
    is_nearest = (errors < REACH) & (errors == errors.min(axis=0, initial=np.inf))
    return Examples.of(second_look_features(onsets, logits), is_nearest.any(axis=1)[:, None])
