"""The NMF baseline: one template per piano key, and a threshold tuned on the calibration data."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array, runs
from pitchprior.core.draws import Draw
from pitchprior.core.instrument import Instrument
from pitchprior.core.matching import note_f
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.data.material import labelled_music
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Estimate
from pitchprior.spectral.bands import HOP_S, spectrogram_of
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.nmf import NOISE, GainFit, local_level
from pitchprior.spectral.settings import NmfSettings
from pitchprior.spectral.templates import RISE, unit_sum

_FIT = NmfSettings(updates=19)
_THRESHOLDS, _SHORTEST_FRAMES, _DELAYS_S = np.geomspace(0.2, 2.5, 10), (3, 5, 8), (0, 0.02, 0.04)


class _Rule(NamedTuple):
    threshold: float
    min_frames: int
    delay_s: float  # added to each onset


class Nmf(Model):
    """Plain supervised NMF with the instrument's templates, and without its networks.

    Attributes:
        rule: how gains become notes. The default has the best note F on the calibration data.
    """

    engine = "baseline"
    rule: _Rule | None = None

    def train(self, dataset: Dataset, instrument: Instrument, draw: Draw) -> Iterator[Estimate]:
        """Yield each recording's notes."""
        templates = spectral_instrument(instrument).templates
        spectra = np.vstack([unit_sum(templates.spectra[:RISE].sum(axis=0)), NOISE])
        if (rule := self.rule) is None:
            rule = _best_rule(labelled_music(dataset), spectra)
        used = {"model_options": {"rule": rule._asdict()}}
        for each in dataset.recordings:
            notes = _notes(_gains(Clip(each.samples, []), spectra), rule)
            yield Estimate(self.looked_for(each, notes), used)


def _best_rule(clips: Sequence[Clip], spectra: Array) -> _Rule:
    gains = [_gains(clip, spectra) for clip in clips]

    def quality(rule: _Rule) -> float:
        return sum(note_f(clip.notes, _notes(each, rule)) for clip, each in zip(clips, gains))

    return max(map(_Rule._make, product(_THRESHOLDS, _SHORTEST_FRAMES, _DELAYS_S)), key=quality)


def _gains(clip: Clip, spectra: Array) -> Array:
    long = spectrogram_of(clip.normalised().samples).long
    return GainFit(spectra, _FIT)(long / local_level(long))


def _notes(gains: Array, rule: _Rule) -> list[Note]:
    return [
        Note(start * HOP_S + rule.delay_s, stop * HOP_S, int(pitch))
        for pitch, column in zip(KEYS, gains.T)
        for start, stop in runs(column > rule.threshold).tolist()
        if stop - start >= rule.min_frames
    ]
