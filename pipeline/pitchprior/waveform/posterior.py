"""What the waveform engine infers."""

from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array, block_power, decibels
from pitchprior.core.notes import FRAME_S


@dataclass(frozen=True, eq=False)
class Posterior:
    """M sources over B blocks of N samples in all. The scale of φ is arbitrary, but not of φ w."""

    activation: Array  # E[φ], [M, B]
    variance: Array  # of a sample of φ w, [M, B]
    sources: Array  # E[φ w], [M, N]
    bound: Array  # the evidence lower bound after each iteration, in nats per sample

    def activation_levels(self, block_s: float, frames: int) -> Array:
        """E[φ] in dB, [M, frames]."""
        blocks = np.arange(frames) * FRAME_S / block_s
        return decibels(self.activation.take(blocks.astype(int), 1, mode="clip") ** 2.0)


def frame_levels(samples: Array, rate: int, frames: int | None = None) -> Array:
    """Level in dB of [..., samples], in frames centred on multiples of FRAME_S.

    With `frames`, there are that many, the last of which may reach beyond the samples.
    """
    frame = round(FRAME_S * rate)
    after = frame // 2 - 1 + (frame if frames else 0)
    padding = [(0, 0)] * (samples.ndim - 1) + [(frame // 2, after)]
    return decibels(block_power(np.pad(samples, padding), frame).astype(float))[..., :frames]
