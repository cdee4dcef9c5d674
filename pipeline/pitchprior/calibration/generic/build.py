"""The generic instrument: the mean timbre of many synthetic ones, and a decision fitted on all."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pitchprior.calibration.descent import Schedule
from pitchprior.calibration.generic.soundfonts import performance
from pitchprior.calibration.generic.synthesiser import synthesised
from pitchprior.calibration.room import in_a_room
from pitchprior.calibration.settings import GenericSettings
from pitchprior.calibration.teaching import Lesson, teach
from pitchprior.calibration.timbre import Timbre, kernels_of, learn_timbre
from pitchprior.core.audio import RATE
from pitchprior.core.console import progress
from pitchprior.core.instrument import Instrument
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.bands import BUMPS
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.model import spectral_terms
from pitchprior.spectral.series import Series, fit_series
from pitchprior.spectral.templates import Basis, Templates, unit_sum

_CLIP_S = 20
# About a third of a piano's, between it and the instruments that have none.
_INHARMONICITY = {21: 1e-4, 45: 6e-5, 60: 1.5e-4, 84: 1e-3, 108: 4e-3}
_HALF_TRUST_FRAMES = 20
_NOISE_CLIPS = 6


def rendered(settings: GenericSettings) -> list[Clip]:
    """The music that the generic instrument is learnt from."""
    count, duration = settings.performances, settings.duration_s
    clips = parallel_map(
        lambda seed: performance(seed, settings.soundfonts, duration), range(count)
    )
    return [
        *progress(clips, "render", count),
        *parallel_map(lambda seed: synthesised(seed, duration / 2), range(settings.synthesisers)),
    ]


def build(performances: Sequence[Clip], steps: int) -> Instrument:
    def calibrated(performance: Clip) -> Timbre:
        return learn_timbre(performance.split(_CLIP_S), fit_series([performance], 0).frequencies())

    timbres = list(progress(parallel_map(calibrated, performances), "timbres", len(performances)))
    stiffness = np.interp(KEYS, list(_INHARMONICITY), np.log(list(_INHARMONICITY.values())))
    series = Series(np.zeros(len(KEYS)), np.exp(stiffness))
    generic = _mean_templates(timbres, Basis(series.frequencies()))

    def lessons_of(seed: int) -> list[Lesson]:
        """The decision must serve the generic templates, ill-fitting ones and calibrated ones."""
        random, lessons = np.random.default_rng(seed), []
        for index, clip in enumerate(performances[seed].split(_CLIP_S)):
            templates = generic if index == 1 else timbres[seed].templates(without=[index])
            if index == 0:
                errors = random.normal(
                    random.normal(0, 0.4, len(BUMPS)) @ BUMPS, 0.3, templates.spectra.shape[1:]
                )
                templates = replace(templates, spectra=unit_sum(templates.spectra * np.exp(errors)))
            lessons.append(Lesson.of(clip, templates))
        if seed < _NOISE_CLIPS:  # a recording of nothing is turned up like any other
            hiss = np.convolve(random.standard_normal(5 * RATE), 0.98 ** np.arange(3**seed))
            lessons.append(Lesson.of(Clip(in_a_room(random, hiss), []).normalised(), generic))
        return lessons

    groups = progress(parallel_map(lessons_of, range(len(timbres))), "evidence", len(timbres))
    lessons = [lesson for group in groups for lesson in group]
    decision = teach(lessons, None, Schedule(steps, rate=3e-3, decay=0.1))
    instrument = Instrument(
        kernels_of(generic), {"source": "General MIDI soundfonts and additive synthesis"}
    )
    terms = spectral_terms(instrument, series, generic.spectra, decision, heard=[])
    return replace(instrument, spectral=terms)


def _mean_templates(timbres: Sequence[Timbre], basis: Basis) -> Templates:
    total = 0
    for timbre in timbres:
        mass = timbre.shares.sum(axis=(0, -1))[..., None]
        trust = mass / (mass + _HALF_TRUST_FRAMES) + 1e-3
        total += trust * timbre.basis.decompose(timbre.templates().spectra)
    return Templates(basis.partial_hz, basis.compose(np.asarray(total)))
