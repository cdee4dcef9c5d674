"""Training the generic instrument: the mean templates of many instruments, and networks for all."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from pitchprior.calibration.music.augment import transposed
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.template_fit import fit_templates, kernels_of
from pitchprior.calibration.training.examples import TrainingClip
from pitchprior.calibration.training.live import train_live, train_live_screen
from pitchprior.calibration.training.offline import train_offline
from pitchprior.calibration.training.perceptron import AdamSettings
from pitchprior.core.arrays import Array
from pitchprior.core.console import progress
from pitchprior.core.instrument import Instrument
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import thread_count
from pitchprior.spectral.bands import BUMPS
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import spectral_terms
from pitchprior.spectral.series import PartialSeries, fit_series
from pitchprior.spectral.templates import PartialBasis, Templates, unit_sum

_CLIP_S = 20
# By pitch. About a third of a piano's, between it and the instruments that have none.
_INHARMONICITY = {21: 1e-4, 45: 6e-5, 60: 1.5e-4, 84: 1e-3, 108: 4e-3}
_SERIES = PartialSeries(
    np.zeros(len(KEYS)),
    np.exp(np.interp(KEYS, list(_INHARMONICITY), np.log(list(_INHARMONICITY.values())))),
)
_HALF_WEIGHT_FRAMES = 20  # a key that sounds this long counts half in the mean
_SCREENED_EVERY = 3  # performances; the live screen is small, and needs no more
_SOURCE = "soundfonts, synthesis, and single notes by MTG (CC BY 4.0), FreePats and Karoryfer (CC0)"
_GENERIC, _HALF_ADAPTED, _CALIBRATED = range(3)  # the templates that a clip may be given


@dataclass(frozen=True, eq=False)
class FittedPerformance:
    """A performance, cut into clips, with the templates that calibration fits to it."""

    clips: list[Clip]
    held_out: list[Templates]  # for each clip, fitted to the others; none if there are no notes
    weights: Array | int  # of each key's partials and noise, times how well it was heard

    @classmethod
    def of(cls, performance: Clip) -> "FittedPerformance":
        """Fit the templates of one labelled performance, at unit loudness."""
        clips = performance.split(_CLIP_S)
        if not performance.notes:
            return cls(clips, [], 0)
        fit = fit_templates(clips, fit_series([performance], 0).frequencies())
        frames = fit.statistics.sum(axis=(0, -1))[..., None]
        key_weights = frames / (frames + _HALF_WEIGHT_FRAMES) + 1e-3
        weights = key_weights * fit.basis.decompose(fit.templates().spectra)
        return cls(clips, [fit.templates(without=[index]) for index in range(len(clips))], weights)


def fitted_performances(perform: Callable[[int], Clip], count: int) -> list[FittedPerformance]:
    """Render and fit `perform(seed)` for `count` seeds. That is mostly Python, so it forks."""
    with threadpool_limits(1), ProcessPoolExecutor(thread_count()) as pool:
        fitted = pool.map(partial(_fitted, perform), range(count), chunksize=11)
        return list(progress(fitted, "perform", count))


def build(
    performances: Sequence[FittedPerformance], steps: int, augmented_copies: int = 0
) -> Instrument:
    """Average the performances' templates, and train all six networks from scratch.

    Args:
        performances: on as many instruments as can be had.
        steps: of Adam, for each network.
        augmented_copies: of each clip, transposed and in another room. Only the offline review,
            the live review and the live sounding network are trained on them.
    """
    basis = PartialBasis(_SERIES.frequencies())
    mean_weights = np.asarray(sum(each.weights for each in performances))
    generic = Templates(basis.partial_hz, basis.compose(mean_weights))

    def clips(copies: range, every: int = 1) -> Iterator[TrainingClip]:
        for copy, (seed, performance) in product(copies, enumerate(performances[::every])):
            for index in range(len(performance.clips)):
                random = np.random.default_rng([seed, index, copy])
                yield _training_clip(performance, index, copy, generic, random)

    adam = AdamSettings(steps, learning_rate=2e-3, weight_decay=0.1)
    originals, augmented = range(1), range(1, 1 + augmented_copies)
    offline = train_offline(clips(originals), None, adam, review_clips=clips(augmented))
    screen = train_live_screen(clips(originals, _SCREENED_EVERY), adam)
    live = train_live(clips(range(augmented.stop)), screen, adam)
    instrument = Instrument(kernels_of(generic), {"source": _SOURCE})
    terms = spectral_terms(instrument, _SERIES, generic.spectra, offline, live, heard=[])
    return replace(instrument, spectral=terms)


def _fitted(perform: Callable[[int], Clip], seed: int) -> FittedPerformance:
    return FittedPerformance.of(perform(seed))


def _training_clip(
    performance: FittedPerformance, index: int, copy: int, generic: Templates, random: Generator
) -> TrainingClip:
    """Generic, half-adapted and calibrated templates take turns: the networks must serve all.

    Copy 0 is the clip as it is, and the others are augmented.
    """
    clip, kind = performance.clips[index], (index + copy) % 3
    if copy:
        clip = transposed(clip, int(random.choice([-2, -1, 1, 2])))
        samples = in_a_room(random, clip.samples, random.choice([0, 0.4]))
        clip = Clip(samples, clip.notes).normalised()
    is_generic = kind == _GENERIC or not performance.held_out
    templates = generic if is_generic else performance.held_out[index]
    if kind == _HALF_ADAPTED:
        spectra = templates.spectra + random.uniform(0, 1) ** 2 * generic.spectra
        errors = random.normal(random.normal(0, 0.4, len(BUMPS)) @ BUMPS, 0.3, spectra.shape[1:])
        templates = replace(templates, spectra=unit_sum(spectra * np.exp(errors)))
    return TrainingClip(clip, templates)
