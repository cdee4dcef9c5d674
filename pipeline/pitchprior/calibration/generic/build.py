"""The generic instrument: the mean timbre of many instruments, and a decision fitted on all."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from pitchprior.calibration.descent import Schedule
from pitchprior.calibration.lessons import Lesson
from pitchprior.calibration.live_teaching import new_live_screen, teach_live
from pitchprior.calibration.music.remix import transposed
from pitchprior.calibration.music.room import in_a_room
from pitchprior.calibration.teaching import teach
from pitchprior.calibration.timbre import kernels_of, learn_timbre
from pitchprior.core.arrays import Array
from pitchprior.core.console import progress
from pitchprior.core.instrument import Instrument
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import thread_count
from pitchprior.spectral.bands import BUMPS
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.model import spectral_terms
from pitchprior.spectral.series import Series, fit_series
from pitchprior.spectral.templates import Basis, Templates, unit_sum

_CLIP_S = 20
# About a third of a piano's, between it and the instruments that have none.
_INHARMONICITY = {21: 1e-4, 45: 6e-5, 60: 1.5e-4, 84: 1e-3, 108: 4e-3}
_SERIES = Series(
    np.zeros(len(KEYS)),
    np.exp(np.interp(KEYS, list(_INHARMONICITY), np.log(list(_INHARMONICITY.values())))),
)
_HALF_TRUST_FRAMES = 20
_SCREENED_EVERY = 3  # performances; the live screen is small, and needs no more
_SOURCE = "soundfonts, synthesis, and single notes by MTG (CC BY 4.0), FreePats and Karoryfer (CC0)"


@dataclass(frozen=True, eq=False)
class Study:
    """A performance, and what calibration makes of it."""

    clips: list[Clip]
    held_out: list[Templates]  # for each clip, as the others give them; none if there are no notes
    weights: Array | int  # of each key's partials and noise, times how well it was heard

    @classmethod
    def of(cls, performance: Clip) -> "Study":
        clips = performance.split(_CLIP_S)
        if not performance.notes:
            return cls(clips, [], 0)
        timbre = learn_timbre(clips, fit_series([performance], 0).frequencies())
        mass = timbre.shares.sum(axis=(0, -1))[..., None]
        trust = mass / (mass + _HALF_TRUST_FRAMES) + 1e-3
        weights = trust * timbre.basis.decompose(timbre.templates().spectra)
        return cls(clips, [timbre.templates([index]) for index in range(len(clips))], weights)


def studied(perform: Callable[[int], Clip], count: int) -> list[Study]:
    """`perform` gives a performance for each seed. It is mostly Python, so it gets processes."""
    with threadpool_limits(1), ProcessPoolExecutor(thread_count()) as pool:
        studies = pool.map(partial(_study, perform), range(count), chunksize=11)
        return list(progress(studies, "perform", count))


def _study(perform: Callable[[int], Clip], seed: int) -> Study:
    return Study.of(perform(seed))


def build(studies: Sequence[Study], steps: int, rehearings: int = 0) -> Instrument:
    basis = Basis(_SERIES.frequencies())
    generic = Templates(
        basis.partial_hz, basis.compose(np.asarray(sum(s.weights for s in studies)))
    )

    def lessons(rounds: range, every: int = 1) -> Iterator[Lesson]:
        return hearings(studies[::every], generic, rounds)

    schedule = Schedule(steps, rate=2e-3, decay=0.1)
    decision = teach(lessons(range(1)), None, schedule, lessons(range(1, 1 + rehearings)))
    screen = new_live_screen(lessons(range(1), _SCREENED_EVERY), schedule)
    live = teach_live(lessons(range(1 + rehearings)), screen, schedule)
    instrument = Instrument(kernels_of(generic), {"source": _SOURCE})
    terms = spectral_terms(instrument, _SERIES, generic.spectra, decision, live, heard=[])
    return replace(instrument, spectral=terms)


def hearings(studies: Sequence[Study], generic: Templates, rounds: range) -> Iterator[Lesson]:
    """Each clip once in each round. After the first, it is transposed and in another room."""
    for again, (seed, study) in product(rounds, enumerate(studies)):
        for index in range(len(study.clips)):
            yield _lesson(study, index, generic, np.random.default_rng([seed, index, again]), again)


def _lesson(study: Study, index: int, generic: Templates, random: Generator, again: int) -> Lesson:
    """The decision must serve the generic templates, half-adapted ones and calibrated ones."""
    clip, fit = study.clips[index], (index + again) % 3
    if again:
        clip = transposed(clip, int(random.choice([-2, -1, 1, 2])))
        samples = in_a_room(random, clip.samples, random.choice([0, 0.4]))
        clip = Clip(samples, clip.notes).normalised()
    templates = study.held_out[index] if fit and study.held_out else generic
    if fit == 1:
        spectra = templates.spectra + random.uniform(0, 1) ** 2 * generic.spectra
        errors = random.normal(random.normal(0, 0.4, len(BUMPS)) @ BUMPS, 0.3, spectra.shape[1:])
        templates = replace(templates, spectra=unit_sum(spectra * np.exp(errors)))
    return Lesson(clip, templates)
