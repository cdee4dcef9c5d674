"""Unsupervised adaptation: the templates are fitted to the recording before it is transcribed.

A first pass over a few excerpts finds notes, which then serve as pseudo-labels.
"""

from dataclasses import replace

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.bands import HOP_S
from pitchprior.spectral.decode import decode_excerpt
from pitchprior.spectral.equaliser import colouring, equalising_gain
from pitchprior.spectral.instrument import SpectralInstrument, is_mostly_calibrated
from pitchprior.spectral.recording import NormalisedRecording
from pitchprior.spectral.refit import LabelledFit, refit
from pitchprior.spectral.templates import unit_sum

_EXCERPT_FRAMES = round(8 / HOP_S)
_WELL_HEARD = 0.25  # the fraction of the keys that calibration must have heard
_DEEPEST_CUT = 1 / 3  # a deeper cut would remove a timbre, such as a sine's, and not a room


def adapt(
    recording: NormalisedRecording, instrument: SpectralInstrument
) -> tuple[NormalisedRecording, SpectralInstrument]:
    """Return the equalised recording, and the instrument with its templates refitted to it.

    The instrument's own templates are the prior of the fit.
    """
    settings = instrument.settings.adaptation
    fits = _first_pass(recording, instrument) if settings.enabled else []
    if not fits:
        return recording, instrument
    spectra, weights = instrument.templates.spectra, prior_weights(instrument)
    statistics = refit(fits, spectra, weights * spectra, 1).sum(axis=0)
    response = colouring(statistics, spectra)  # applies to all keys, even those not found
    prior = weights * unit_sum(spectra * response)
    statistics = refit(fits, unit_sum(statistics + prior), prior, settings.updates).sum(axis=0)
    gain = equalising_gain(response, settings.equalisation).clip(min=_DEEPEST_CUT)
    fitted = replace(instrument.templates, spectra=unit_sum((statistics + prior) * gain))
    return recording.through_equaliser(gain), replace(instrument, templates=fitted)


def calibrated_pitches(instrument: SpectralInstrument) -> list[int]:
    """Return the pitches whose templates can be trusted: none, after a weak calibration."""
    is_well_heard = len(instrument.heard) > _WELL_HEARD * len(instrument.reported)
    return instrument.heard if is_well_heard and is_mostly_calibrated(instrument.share) else []


def prior_weights(instrument: SpectralInstrument) -> Array:
    """Return the prior weight of each key's template, in frames of the recording, [keys, 1]."""
    settings = instrument.settings.adaptation
    is_calibrated = np.isin(KEYS, calibrated_pitches(instrument))
    return np.where(is_calibrated, settings.heard_trust, settings.guessed_trust)[:, None]


def _first_pass(
    recording: NormalisedRecording, instrument: SpectralInstrument
) -> list[LabelledFit]:
    """Transcribe a few excerpts, and return a template fit for each one that contains notes."""
    settings, calibrated = instrument.settings.adaptation, calibrated_pitches(instrument)
    count = settings.calibrated_excerpts if calibrated else settings.generic_excerpts

    def labelled_fit(excerpt: tuple[int, int]) -> LabelledFit | None:
        maps = recording.feature_maps(*excerpt, instrument)
        notes = decode_excerpt(maps, instrument, settings.onset_threshold)
        return LabelledFit(maps.long, notes) if notes else None

    fits = parallel_map(labelled_fit, recording.excerpts(count, _EXCERPT_FRAMES))
    return [fit for fit in fits if fit]
