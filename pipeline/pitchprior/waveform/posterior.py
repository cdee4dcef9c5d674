"""What the waveform engine infers."""

from dataclasses import dataclass

from pitchprior.core.arrays import Array

BAND_DEVIATIONS = 1.96  # a 95 % credible band


@dataclass(frozen=True, eq=False)
class Posterior:
    """M sources over B blocks of N samples in all. The scale of φ is arbitrary, but not of φ w."""

    activation: Array  # E[φ], [M, B]
    lower: Array  # the credible band of φ, [M, B]
    upper: Array
    sources: Array  # E[φ w], [M, N]
    bound: Array  # the evidence lower bound after each iteration, in nats per sample
