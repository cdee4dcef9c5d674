"""What calibration fits before the networks: each key's partial frequencies and templates."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np

from pitchprior.calibration.material import Material
from pitchprior.calibration.partial_basis import partial_weights
from pitchprior.calibration.series_fit import fit_series
from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.calibration.single_notes import SingleNote
from pitchprior.calibration.template_fit import TemplateFit, fit_templates
from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import BAND_HZ
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import generic_instrument, spectral_instrument
from pitchprior.spectral.series import PartialSeries
from pitchprior.spectral.templates import Templates, unit_sum

_SINGLE_S = 2.5  # how much of a single note the templates are fitted to
FEW_NOTES, _ENOUGH_NOTES = 20, 80  # between these counts, the largest share rises to 1
_FEW_NOTES_SHARE = 0.4  # a few notes, or one short piece, show only one touch and one texture
_LONG_PIECE_S = 180
_CORRECTION_PENALTY = 0.4  # the part of the share that is lost if all pieces have pseudo-labels


@dataclass(frozen=True, eq=False)
class FittedTimbre:
    """The fitted partial frequencies and templates, and the data that they were fitted to."""

    clips: list[Clip]
    takes: dict[int, list[SingleNote]]
    counts: Counter[int]  # of the notes, by pitch
    series: PartialSeries
    fit: TemplateFit
    templates: Templates
    max_share: float  # the most weight that the data may get against the generic instrument, 0 to 1

    def spectra(self, share: float) -> Array:
        """Return the template spectra, `share` of the way from the generic to the fitted ones."""
        hz = BAND_HZ / 2 ** (self.series.cents[:, None] / 1200)  # the generic keys, retuned
        states = spectral_instrument(None).templates.spectra
        generic = np.array([list(map(np.interp, hz, repeat(BAND_HZ), each)) for each in states])
        return unit_sum(share * self.templates.spectra + (1 - share) * unit_sum(generic))


def fit_timbre(material: Material, settings: CalibrationSettings) -> FittedTimbre:
    """Fit partials and templates for all 88 keys. Keys without data follow their neighbours."""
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
    is_one_take = len(material.pieces) == 1 and material.pieces[0].duration < _LONG_PIECE_S
    varied = len(singles) if is_one_take else counts.total()
    max_share = float(np.interp(varied, (FEW_NOTES, _ENOUGH_NOTES), (_FEW_NOTES_SHARE, 1)))
    if max_share < 1:
        series = _generic_far_from(list(counts), series, (1 - max_share) / (1 - _FEW_NOTES_SHARE))
    generic_weights = partial_weights(spectral_instrument(None).templates)
    fit = fit_templates([*clips, *singles], series.frequencies(), settings.timbre, generic_weights)
    max_share *= 1 - _CORRECTION_PENALTY * material.corrected_share
    return FittedTimbre(clips, takes, counts, series, fit, fit.templates(), max_share)


def _generic_far_from(heard: list[int], series: PartialSeries, share: float) -> PartialSeries:
    """Move the inharmonicity of keys far from any `heard` one toward the generic, by `share`.

    A few strings say nothing about the stiffness of those an octave away.
    """
    generic = generic_instrument().spectral
    assert generic
    far = share * np.interp(np.abs(KEYS[:, None] - heard).min(axis=1), (2, 12), (0, 1))
    stiffness = series.inharmonicity + far * (generic.inharmonicity - series.inharmonicity)
    return replace(series, inharmonicity=stiffness)
