"""Measure how often a separated source's 95 % credible band covers the true source."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit

from benchmarks.cells import Trial
from benchmarks.measure import Measurement
from pitchprior import Instrument, Kernel, infer
from pitchprior.core.arrays import Array, block_power
from pitchprior.core.audio import RATE
from pitchprior.core.notes import pitch_to_hz
from pitchprior.waveform.settings import WaveformSettings

_SEEDS = range(10, 20)  # the band was designed on seed 1
_BLOCK = RATE // 20  # samples over which a source is judged to sound


def from_the_prior(seed: int, seconds: int = 4) -> tuple[Instrument, Array, Array]:
    """Sample three pitches from SIG's prior. Returns the instrument, sources and noisy mixture."""
    random, time = np.random.default_rng(seed), np.arange(seconds * RATE) / RATE
    numbers, settings = np.arange(1.0, 9), WaveformSettings()

    def matern(decay: float) -> Array:
        kept = np.exp(-decay / RATE)
        steps = np.sqrt(1 - kept**2) * random.normal(size=len(time))
        return lfilter([1], [1, -kept], steps, zi=random.normal(size=1))[0]

    def source(kernel: Kernel) -> Array:
        w = sum(
            np.sqrt(variance)
            * (matern(decay) + 1j * matern(decay))
            * np.exp(2j * np.pi * hz * time)
            for hz, variance, decay in zip(kernel.frequencies, kernel.variances, kernel.decays)
        )
        g = np.sqrt(settings.activation_variance) * matern(1 / settings.activation_lengthscale_s)
        return expit(g) * np.real(w)

    kernels = {
        pitch: Kernel(pitch_to_hz(pitch) * numbers, numbers**-2, np.full(8, 10.0)).normalised()
        for pitch in sorted(random.choice(range(48, 73), 3, replace=False).tolist())
    }
    sources = np.array([source(kernel) for kernel in kernels.values()])
    return Instrument(kernels), sources, sources.sum(axis=0) + random.normal(0, 0.01, len(time))


def covered(instrument: Instrument, sources: Array, mixture: Array) -> float:
    """Return the percentage of samples in the band, among those within 30 dB of the loudest."""
    found, power = infer(mixture, instrument, rate=RATE), block_power(sources, _BLOCK)
    is_within = np.abs(found.sources - sources) <= 1.96 * found.source_deviation
    return 100 * float(block_power(is_within * 1.0, _BLOCK)[power > 1e-3 * power.max()].mean())


def coverage() -> Iterator[Measurement]:
    """Measure coverage on samples from the model's prior, and on the paper's recordings."""
    clips = [covered(*from_the_prior(seed)) for seed in _SEEDS]
    for name, value in {"mean": fmean(clips), "least": min(clips), "most": max(clips)}.items():
        label = f"Coverage of the 95 % band on clips from the prior, {name}"
        yield Measurement(f"prior_{name}_coverage", label, value, "%")
    for data in ("guitar", "piano"):
        trial = Trial.of(f"data={data}")
        mixture = trial.dataset.recordings[0].samples
        stems = np.array([*trial.truth.stems.values()])
        value = covered(trial.instrument, stems / len(stems), mixture)  # the mixture is their mean
        yield Measurement(f"{data}_coverage", f"Coverage of the 95 % band, {data}", value, "%")
