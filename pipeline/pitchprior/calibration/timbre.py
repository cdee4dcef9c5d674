"""What calibration fits before the networks: each key's partial frequencies and templates."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from pitchprior.calibration.material import Material
from pitchprior.calibration.partial_basis import partial_weights
from pitchprior.calibration.series_fit import fit_series
from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.calibration.single_notes import SingleNote
from pitchprior.calibration.template_fit import TemplateFit, fit_templates
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import generic_instrument, spectral_instrument
from pitchprior.spectral.series import PartialSeries
from pitchprior.spectral.templates import Templates, unit_sum

_SINGLE_S = 2.5  # of a single note, that its templates are fitted to
_FEW_NOTES, _ENOUGH_NOTES = 20, 80  # between these counts, the data's weight rises from 0 to 1
_MENDED_DOUBT = 0.6  # what it loses where labels were mended, since stand-ins err


@dataclass(frozen=True, eq=False)
class FittedTimbre:
    """All that is fitted before the networks, and what it was fitted to."""

    clips: list[Clip]
    takes: dict[int, list[SingleNote]]
    counts: Counter[int]  # of the notes, by pitch
    series: PartialSeries
    fit: TemplateFit
    templates: Templates
    weight: float  # how far the material may replace the generic instrument, from 0 to 1


def fit_timbre(material: Material, settings: CalibrationSettings) -> FittedTimbre:
    """For all 88 keys. Those that `material` lacks are filled in from their neighbours."""
    clips = [c for piece in material.pieces for c in piece.split(settings.clip_s) if c.notes]
    clips = clips[:: 1 + len(clips) // (settings.most_clips + 1)]
    takes = material.takes(settings.most_takes)
    singles = [
        note.clip(pitch).cut(0, _SINGLE_S).normalised()
        for pitch, notes in takes.items()
        for note in notes
    ]
    series = fit_series([*material.pieces, *singles], material.tuning_cents)
    counts = Counter(note.pitch for clip in [*material.pieces, *singles] for note in clip.notes)
    weight = _data_weight(counts) * (1 - _MENDED_DOUBT * material.mended_share)
    generic_share = 1 - weight
    if generic_share:
        series = _generic_far_from(list(counts), series, generic_share)
    generic_weights = partial_weights(spectral_instrument(None).templates)
    fit = fit_templates([*clips, *singles], series.frequencies(), settings.timbre, generic_weights)
    templates = fit.templates()
    # A few notes show one touch and one loudness, so some generic timbre stays.
    if generic_share:
        spectra = templates.spectra + generic_share * fit.basis.compose(generic_weights)
        templates = replace(templates, spectra=unit_sum(spectra))
    return FittedTimbre(clips, takes, counts, series, fit, templates, weight)


def _generic_far_from(heard: list[int], series: PartialSeries, share: float) -> PartialSeries:
    """A few strings say nothing of the stiffness of those an octave away."""
    generic = generic_instrument().spectral
    assert generic
    far = share * np.interp(np.abs(KEYS[:, None] - heard).min(axis=1), (2, 12), (0, 1))
    stiffness = series.inharmonicity + far * (generic.inharmonicity - series.inharmonicity)
    return replace(series, inharmonicity=stiffness)


def _data_weight(counts: Counter[int]) -> float:
    """How far so many notes, by pitch, may replace the generic instrument: from 0 to 1."""
    return float(np.interp(counts.total(), (_FEW_NOTES, _ENOUGH_NOTES), (0, 1)))
