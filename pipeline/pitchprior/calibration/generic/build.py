"""Training the generic instrument: the mean templates of many instruments, and networks for all."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.generic.devices import through_a_phone
from pitchprior.calibration.generic.percussion import with_percussion
from pitchprior.calibration.generic.performances import FittedPerformance
from pitchprior.calibration.music.augment import transposed
from pitchprior.calibration.music.room import in_a_hall, in_a_room
from pitchprior.calibration.template_fit import kernels_of
from pitchprior.calibration.training.examples import TrainingClip
from pitchprior.calibration.training.live import train_live, train_live_screen
from pitchprior.calibration.training.offline import train_offline
from pitchprior.calibration.training.perceptron import AdamSettings
from pitchprior.core.instrument import Instrument
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import side_by_side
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
_FEWER_COPIES = 0.25  # of the review's, for the other networks, whose examples are many more
_PERCUSSION, _PHONES, _HALLS = 0.06, 0.15, 0.06  # of the augmented copies
_SOUNDING_HALLS = 0.5  # a hall hides a note's end far more than its start
_SOURCE = (
    "soundfonts, synthesis, single notes by MTG (CC BY 4.0), FreePats and Karoryfer (CC0), "
    "and a violin piece by MinJi Kim (CC BY 3.0) with labels from the Bach Violin Dataset"
)
_GENERIC, _HALF_ADAPTED, _CALIBRATED = range(3)  # the templates that a clip may be given


def build(
    performances: Sequence[Path], steps: int, augmented_copies: int = 0, seed: int = 0
) -> Instrument:
    """Average the performances' templates, and train all the networks from scratch.

    Args:
        performances: files from `render_performances`, on as many instruments as can be had.
        steps: of Adam, for each of the onset networks.
        augmented_copies: of each clip, transposed and in another room, for the onset review.
        seed: of the first weights, the batches and the augmentation.
    """
    basis = PartialBasis(_SERIES.frequencies())
    mean_weights = np.asarray(sum(FittedPerformance.load(path).weights for path in performances))
    generic = Templates(basis.partial_hz, basis.compose(mean_weights))

    def clips(copies: float, every: int = 1, halls: float = _HALLS) -> Iterator[TrainingClip]:
        """One in `every` clips, each followed by so many `copies` on average."""
        for number, path in enumerate(performances):
            performance = FittedPerformance.load(path)
            for index, clip in list(enumerate(performance.clips))[number % every :: every]:
                random = np.random.default_rng([seed, number, index])
                for copy in range(1 + int(copies + random.random())):
                    heard = _augmented(random, clip, halls) if copy else clip
                    yield TrainingClip(heard, _templates(random, performance, index, generic))

    adam = AdamSettings(steps, learning_rate=2e-3, weight_decay=0.1, seed=seed)
    fewer = _FEWER_COPIES * augmented_copies
    offline, live = side_by_side(
        lambda: train_offline(
            clips(fewer, 3), clips(augmented_copies), clips(fewer, halls=_SOUNDING_HALLS), adam
        ),
        lambda: train_live(clips(fewer), train_live_screen(clips(0, 3), adam), adam),
    )
    instrument = Instrument(kernels_of(generic), {"source": _SOURCE})
    terms = spectral_terms(instrument, _SERIES, generic.spectra, offline, live, heard=[])
    return replace(instrument, spectral=terms)


def _augmented(random: Generator, clip: Clip, halls: float) -> Clip:
    """Transposed and in another room, which is a hall with the chance `halls`."""
    clip = transposed(clip, int(random.choice([-3, -2, -1, 1, 2, 3])))
    samples = (with_percussion(random, clip) if random.random() < _PERCUSSION else clip).samples
    if random.random() < halls:
        samples = in_a_hall(random, samples)
    samples = in_a_room(random, samples, random.choice([0, 0.5]))
    if random.random() < _PHONES:
        samples = through_a_phone(random, samples, codecs=0)
    return Clip(samples, clip.notes).normalised()


def _templates(
    random: Generator, performance: FittedPerformance, index: int, generic: Templates
) -> Templates:
    """Generic, half-adapted or calibrated ones for the clip `index`: the networks serve all."""
    kind = random.integers(3)
    is_generic = kind == _GENERIC or not performance.held_out
    templates = generic if is_generic else performance.held_out[index]
    if kind == _HALF_ADAPTED:
        spectra = templates.spectra + random.uniform(0, 1) ** 2 * generic.spectra
        errors = random.normal(random.normal(0, 0.4, len(BUMPS)) @ BUMPS, 0.3, spectra.shape[1:])
        templates = replace(templates, spectra=unit_sum(spectra * np.exp(errors)))
    return templates
