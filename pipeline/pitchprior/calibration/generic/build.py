"""Training the generic instrument: the mean templates of many instruments, and networks for all."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.generic.percussion import with_percussion
from pitchprior.calibration.generic.performances import FittedPerformance
from pitchprior.calibration.music.augment import transposed
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.template_fit import kernels_of
from pitchprior.calibration.training.examples import TrainingClip
from pitchprior.calibration.training.live import train_live, train_live_screen
from pitchprior.calibration.training.offline import train_offline
from pitchprior.calibration.training.perceptron import AdamSettings
from pitchprior.core.instrument import Instrument
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import BUMPS
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import spectral_terms
from pitchprior.spectral.series import PartialSeries
from pitchprior.spectral.templates import PartialBasis, Templates, unit_sum

# By pitch. About a third of a piano's, between it and the instruments that have none.
_INHARMONICITY = {21: 1e-4, 45: 6e-5, 60: 1.5e-4, 84: 1e-3, 108: 4e-3}
_SERIES = PartialSeries(
    np.zeros(len(KEYS)),
    np.exp(np.interp(KEYS, list(_INHARMONICITY), np.log(list(_INHARMONICITY.values())))),
)
_SCREENED_EVERY = 3  # clips; the live screen is small, and needs no more
_PERCUSSION = 0.08  # of the augmented copies
_SOURCE = "soundfonts, synthesis, and single notes by MTG (CC BY 4.0), FreePats and Karoryfer (CC0)"
_GENERIC, _HALF_ADAPTED, _CALIBRATED = range(3)  # the templates that a clip may be given


def build(
    performances: Sequence[Path], steps: int, augmented_copies: int = 0, seed: int = 0
) -> Instrument:
    """Average the performances' templates, and train all the networks from scratch.

    Args:
        performances: files from `render_performances`, on as many instruments as can be had.
        steps: of Adam, for each network.
        augmented_copies: of each clip, transposed and in another room. Only the reviews and the
            live sounding network are trained on them.
        seed: of the first weights, the batches and the augmentation.
    """
    basis = PartialBasis(_SERIES.frequencies())
    mean_weights = np.asarray(sum(FittedPerformance.load(path).weights for path in performances))
    generic = Templates(basis.partial_hz, basis.compose(mean_weights))

    def clips(copies: int, every: int = 1) -> Iterator[TrainingClip]:
        for number, path in enumerate(performances):
            performance = FittedPerformance.load(path)
            # Where only some are taken, every performance still lends a clip.
            for index in range(number % every, len(performance.clips), every):
                for copy in range(1 + copies):
                    random = np.random.default_rng([seed, number, index, copy])
                    yield _training_clip(performance, index, copy, generic, random)

    adam = AdamSettings(steps, learning_rate=2e-3, weight_decay=0.1, seed=seed)
    offline = train_offline(clips(0, 2), clips(augmented_copies), clips(0), adam)
    screen = train_live_screen(clips(0, _SCREENED_EVERY), adam)
    live = train_live(clips(min(augmented_copies, 1)), screen, adam)
    instrument = Instrument(kernels_of(generic), {"source": _SOURCE})
    terms = spectral_terms(instrument, _SERIES, generic.spectra, offline, live, heard=[])
    return replace(instrument, spectral=terms)


def _training_clip(
    performance: FittedPerformance, index: int, copy: int, generic: Templates, random: Generator
) -> TrainingClip:
    """Generic, half-adapted and calibrated templates take turns: the networks must serve all.

    Copy 0 is the clip as it is, and the others are augmented.
    """
    clip, kind = performance.clips[index], random.integers(3)
    if copy:
        clip = transposed(clip, int(random.choice([-2, -1, 1, 2])))
        clip = with_percussion(random, clip) if random.random() < _PERCUSSION else clip
        samples = in_a_room(random, clip.samples, random.choice([0, 0.4]))
        clip = Clip(samples, clip.notes).normalised()
    is_generic = kind == _GENERIC or not performance.held_out
    templates = generic if is_generic else performance.held_out[index]
    if kind == _HALF_ADAPTED:
        spectra = templates.spectra + random.uniform(0, 1) ** 2 * generic.spectra
        errors = random.normal(random.normal(0, 0.4, len(BUMPS)) @ BUMPS, 0.3, spectra.shape[1:])
        templates = replace(templates, spectra=unit_sum(spectra * np.exp(errors)))
    return TrainingClip(clip, templates)
