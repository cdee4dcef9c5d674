"""Labelled audio from random additive tones: drier, purer or brighter than any soundfont."""

import numpy as np

from pitchprior.calibration.remix import sampled_music
from pitchprior.core.audio import RATE
from pitchprior.core.notes import pitch_to_hz
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.series import stretched

_TIME = np.arange(3 * RATE, dtype=np.float32) / RATE


def synthesised(seed: int, duration: float) -> Clip:
    random = np.random.default_rng([seed, 1])
    numbers = np.arange(1, random.choice([1, 3, 6, 10, 16, 24]) + 1)
    amplitudes = numbers ** -random.uniform(0.3, 2) * np.exp(random.normal(0, 0.3, len(numbers)))
    decays = random.choice([0, 0.5, 1, 3]) * (1 + random.uniform(0, 0.4) * numbers)
    ratios = stretched(random.choice([0, 0, 1e-4, 4e-4], 1), len(numbers))[0]
    attack = np.minimum(_TIME / random.choice([0.001, 0.005, 0.02]), 1)
    envelopes = amplitudes[:, None] * np.exp(-np.outer(decays, _TIME)) * attack

    def tone(pitch: int) -> np.ndarray:
        hz = pitch_to_hz(pitch) * ratios
        phases = 2 * np.pi * (np.outer(hz, _TIME) + random.random((len(hz), 1)))
        return (envelopes * np.sin(phases))[hz < 0.47 * RATE].sum(axis=0).astype(np.float32)

    music = sampled_music(random, {pitch: [tone(pitch)] for pitch in range(33, 97)}, duration)
    return music.cut(0, duration)
