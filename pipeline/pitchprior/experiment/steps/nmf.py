"""Plain supervised NMF: one template per key, and a threshold tuned on the calibration material."""

from itertools import product
from typing import NamedTuple

import numpy as np

from pitchprior.calibration.material import Material
from pitchprior.calibration.music.sampler import sampled_music
from pitchprior.calibration.settings import CalibrationSettings
from pitchprior.calibration.single_notes import sampler_sounds
from pitchprior.core.arrays import Array, runs
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.scoring import note_scores
from pitchprior.spectral.bands import HOP_S, spectrogram_of
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.nmf import NOISE, GainFit, local_level
from pitchprior.spectral.settings import NmfSettings
from pitchprior.spectral.templates import RISE, Templates, unit_sum

_FIT = NmfSettings(updates=19)
_SAMPLED_S = 120  # of music to tune on, where the material is single notes
_THRESHOLDS, _SHORTEST_FRAMES, _DELAYS_S = np.geomspace(0.2, 2.5, 10), (3, 5, 8), (0, 0.02, 0.04)


class _Rule(NamedTuple):
    threshold: float
    min_frames: int
    delay_s: float  # of the onsets


class PlainNmf:
    """One template for each key. Making one tunes its rule for note F on `material`."""

    def __init__(self, templates: Templates, material: Material) -> None:
        calibration = material.pieces or [_sampled(material)]
        self._spectra = np.vstack([unit_sum(templates.spectra[:RISE].sum(axis=0)), NOISE])
        gains = [self._gains(clip) for clip in calibration]

        def quality(rule: _Rule) -> float:
            scores = (note_scores(c.notes, _notes(g, rule)) for c, g in zip(calibration, gains))
            return sum(each["f_measure"] for each in scores)

        self._rule = max(
            map(_Rule._make, product(_THRESHOLDS, _SHORTEST_FRAMES, _DELAYS_S)), key=quality
        )

    def __call__(self, samples: Array) -> list[Note]:
        """The notes of mono `samples` at RATE."""
        return _notes(self._gains(Clip(samples, [])), self._rule)

    def _gains(self, clip: Clip) -> Array:
        long = spectrogram_of(clip.normalised().samples).long
        return GainFit(self._spectra, _FIT)(long / local_level(long))


def _sampled(material: Material) -> Clip:
    sounds = sampler_sounds(material.takes(CalibrationSettings().most_takes))
    return sampled_music(np.random.default_rng(0), sounds, _SAMPLED_S)


def _notes(gains: Array, rule: _Rule) -> list[Note]:
    return [
        Note(start * HOP_S + rule.delay_s, stop * HOP_S, int(pitch))
        for pitch, column in zip(KEYS, gains.T)
        for start, stop in runs(column > rule.threshold).tolist()
        if stop - start >= rule.min_frames
    ]
