"""Unsupervised adaptation: the templates are fitted to the recording before it is transcribed.

A first pass over a few excerpts finds notes, which then serve as labels.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.bands import HOP_S
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.decode import decode_excerpt
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.spectral.recording import NormalisedRecording
from pitchprior.spectral.refit import LabelledFit, refit
from pitchprior.spectral.series import fit_series
from pitchprior.spectral.templates import PartialBasis, Templates, unit_sum

_EXCERPT_FRAMES = round(8 / HOP_S)
_NEIGHBOURING = 3  # semitones; a key further from any heard one has only a guess of its partials
_WELL_HEARD = 0.25  # of the keys
_MIN_UNKNOWN_SHARE = 0.05  # of the notes, that must lie on such keys for their partials to move
_OVERTONES, _SOFTER = (12, 19, 24), 0.9  # semitones, and a ratio of velocities


class _FirstPass(NamedTuple):
    clip: Clip  # an excerpt, with the notes that were found in it
    spectrogram: Array  # [frames, BANDS]


def adapt(recording: NormalisedRecording, instrument: SpectralInstrument) -> SpectralInstrument:
    """`instrument` with templates that fit `recording`. Its own templates are their prior."""
    settings = instrument.settings.adaptation
    excerpts = _first_pass(recording, instrument) if settings.enabled else []
    if not excerpts:
        return instrument
    templates = _with_measured_partials(instrument, [each.clip for each in excerpts])
    prior = prior_weights(instrument) * templates.spectra
    fits = [LabelledFit(each.spectrogram, each.clip.notes) for each in excerpts]
    statistics = refit(fits, templates.spectra, prior, settings.updates).sum(axis=0)
    return replace(instrument, templates=replace(templates, spectra=unit_sum(statistics + prior)))


def calibrated_pitches(instrument: SpectralInstrument) -> list[int]:
    """The heard pitches, unless they are so few that they only improve on the generic guess."""
    is_well_heard = len(instrument.heard) > _WELL_HEARD * len(instrument.reported)
    return instrument.heard if is_well_heard else []


def prior_weights(instrument: SpectralInstrument) -> Array:
    """For how many frames of the recording each key's template counts, [keys, 1]."""
    settings = instrument.settings.adaptation
    is_calibrated = np.isin(KEYS, calibrated_pitches(instrument))
    return np.where(is_calibrated, settings.heard_trust, settings.guessed_trust)[:, None]


def without_overtones(notes: list[Note], calibrated: list[int]) -> list[Note]:
    """Leave out notes that may be partials of a louder, uncalibrated key, which needs them."""
    start, pitch, velocity = (
        np.array([(n.start, n.pitch, n.velocity) for n in notes]).reshape(-1, 3).T
    )
    together = np.abs(start[:, None] - start) < 0.05  # [note, lower note]
    above = np.isin(pitch[:, None] - pitch, _OVERTONES) & ~np.isin(pitch, calibrated)
    overtone = (together & above & (velocity[:, None] < _SOFTER * velocity)).any(axis=1)
    return [note for note, doubtful in zip(notes, overtone) if not doubtful]


def _first_pass(recording: NormalisedRecording, instrument: SpectralInstrument) -> list[_FirstPass]:
    """The excerpts in which it finds any notes."""
    settings, calibrated = instrument.settings.adaptation, calibrated_pitches(instrument)
    count = settings.calibrated_excerpts if calibrated else settings.generic_excerpts

    def transcribed(first: int) -> _FirstPass:
        stop = min(first + _EXCERPT_FRAMES, recording.frames)
        spectrogram, nmf = recording.spectrogram(first, stop), instrument.settings.factorisation
        maps = FeatureMaps(spectrogram, instrument.templates, recording.bands, nmf)
        notes = decode_excerpt(maps, instrument, settings.onset_threshold)
        clip = Clip(recording.samples(first, stop), without_overtones(notes, calibrated))
        return _FirstPass(clip, maps.long)

    excerpts = parallel_map(transcribed, _excerpt_starts(recording, count))
    return [each for each in excerpts if each.clip.notes]


def _with_measured_partials(instrument: SpectralInstrument, clips: list[Clip]) -> Templates:
    """Keys far from any that calibration heard take their partials' frequencies from `clips`."""
    distance = np.abs(KEYS[:, None] - np.array(instrument.heard)).min(axis=1, initial=len(KEYS))
    unknown = (distance > _NEIGHBOURING) & np.isin(KEYS, instrument.reported)
    on_unknown_keys = [
        Clip(clip.samples, [note for note in clip.notes if unknown[note.pitch - KEYS[0]]])
        for clip in clips
    ]
    templates, total = instrument.templates, sum(len(clip.notes) for clip in clips)
    if sum(len(clip.notes) for clip in on_unknown_keys) <= _MIN_UNKNOWN_SHARE * total:
        return templates
    cents = np.median(1200 * np.log2(templates.partial_hz[:, 0] / 440) - 100 * (KEYS - 69))
    measured = fit_series(on_unknown_keys, cents, max_takes=5).frequencies()
    partial_hz = np.where(unknown[:, None], measured, templates.partial_hz)
    moved = PartialBasis(partial_hz).compose(templates.weights)
    return Templates(partial_hz, np.where(unknown[:, None], moved, templates.spectra))


def _excerpt_starts(recording: NormalisedRecording, count: int) -> list[int]:
    """Frames of excerpts that do not overlap, spread evenly over the part that is not silent."""
    audible = recording.audible if recording.audible.size else np.zeros(1, int)
    tiles = np.unique((audible - audible[0]) // _EXCERPT_FRAMES)
    chosen = np.unique(tiles[((np.arange(count) + 0.5) * len(tiles) / count).astype(int)])
    return (audible[0] - 10 + chosen * _EXCERPT_FRAMES).tolist()
