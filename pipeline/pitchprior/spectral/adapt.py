"""Templates fitted again to the recording, on the notes that a first pass finds in parts of it."""

from dataclasses import replace

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.bands import HOP_S
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.decode import decode_excerpt
from pitchprior.spectral.evidence import Evidence
from pitchprior.spectral.model import Model
from pitchprior.spectral.refit import LabelledFit, refit
from pitchprior.spectral.series import fit_series
from pitchprior.spectral.source import Source
from pitchprior.spectral.templates import Basis, Templates, unit_sum

_EXCERPT_FRAMES = round(8 / HOP_S)
_NEIGHBOURING = 3  # semitones; a key further from any heard one has only a guess of its partials
_WELL_HEARD = 0.25  # of the keys
_NEWS = 0.05  # the share of notes on such keys from which their partials are measured
_OVERTONES, _SOFTER = (12, 19, 24), 0.9  # semitones, and a ratio of velocities


def adapt(source: Source, model: Model) -> Model:
    settings = model.settings.adaptation
    if not settings.enabled:
        return model
    distance = np.abs(KEYS[:, None] - np.array(model.heard)).min(axis=1, initial=len(KEYS))
    unknown = (distance > _NEIGHBOURING) & np.isin(KEYS, model.reported)
    known, trust = trusted(model)
    count = settings.calibrated_excerpts if known else settings.generic_excerpts

    def listen(first: int) -> tuple[Clip, Array]:
        stop = min(first + _EXCERPT_FRAMES, source.frames)
        spectrogram = source.spectrogram(first, stop)
        evidence = Evidence(
            spectrogram, model.templates, source.bands, model.settings.factorisation
        )
        notes = decode_excerpt(evidence, model, settings.onset_threshold)
        notes = without_overtones(notes, known)
        return Clip(source.samples(first, stop), notes), evidence.long

    heard = [each for each in parallel_map(listen, _starts(source, count)) if each[0].notes]
    if not heard:
        return model
    partial_hz, spectra = model.templates.partial_hz, model.templates.spectra
    news = [
        Clip(clip.samples, [note for note in clip.notes if unknown[note.pitch - KEYS[0]]])
        for clip, _ in heard
    ]
    if sum(len(clip.notes) for clip in news) > _NEWS * sum(len(clip.notes) for clip, _ in heard):
        cents = np.median(1200 * np.log2(partial_hz[:, 0] / 440) - 100 * (KEYS - 69))
        found = fit_series(news, cents, most_takes=5).frequencies()
        partial_hz = np.where(unknown[:, None], found, partial_hz)
        moved = Basis(partial_hz).compose(model.templates.weights)
        spectra = np.where(unknown[:, None], moved, spectra)
    fits = [LabelledFit(long, clip.notes) for clip, long in heard]
    shares = refit(fits, spectra, trust * spectra, settings.updates).sum(axis=0)
    return replace(model, templates=Templates(partial_hz, unit_sum(shares + trust * spectra)))


def trusted(model: Model) -> tuple[list[int], Array]:
    """The pitches whose templates are known, and how many frames each template counts for."""
    settings = model.settings.adaptation
    # A few calibrated keys are only a better first guess than the generic templates.
    known = model.heard if len(model.heard) > _WELL_HEARD * len(model.reported) else []
    frames = np.where(np.isin(KEYS, known), settings.heard_trust, settings.guessed_trust)
    return known, frames[:, None]


def without_overtones(notes: list[Note], heard: list[int]) -> list[Note]:
    """Leave out notes that may be partials of a louder, unheard key, so that it can claim them."""

    start, pitch, velocity = (
        np.array([(n.start, n.pitch, n.velocity) for n in notes]).reshape(-1, 3).T
    )
    together = np.abs(start[:, None] - start) < 0.05  # [note, lower note]
    above = np.isin(pitch[:, None] - pitch, _OVERTONES) & ~np.isin(pitch, heard)
    overtone = (together & above & (velocity[:, None] < _SOFTER * velocity)).any(axis=1)
    return [note for note, doubtful in zip(notes, overtone) if not doubtful]


def _starts(source: Source, count: int) -> list[int]:
    """Excerpts that do not overlap, spread evenly over the part that is not silent."""
    audible = source.audible if source.audible.size else np.zeros(1, int)
    tiles = np.unique((audible - audible[0]) // _EXCERPT_FRAMES)
    chosen = np.unique(tiles[((np.arange(count) + 0.5) * len(tiles) / count).astype(int)])
    return (audible[0] - 10 + chosen * _EXCERPT_FRAMES).tolist()
