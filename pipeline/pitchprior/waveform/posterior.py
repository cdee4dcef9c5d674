"""The posterior that the waveform engine infers, and the frame levels of its sources."""

from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array, block_power, decibels
from pitchprior.core.notes import FRAME_S


@dataclass(frozen=True, eq=False)
class Posterior:
    """The posterior of M sources over N samples in B blocks. Only φ w has a meaningful scale."""

    activation: Array  # E[φ], [M, B]
    variance: Array  # the variance of one sample of φ w, [M, B]
    sources: Array  # E[φ w], [M, N]
    bound: Array  # the ELBO after each iteration, in nats per sample

    def activation_levels(self, block_s: float, frames: int) -> Array:
        """Return E[φ] in dB at each frame, [M, frames]."""
        blocks = np.arange(frames) * FRAME_S / block_s
        return decibels(self.activation.take(blocks.astype(int), 1, mode="clip") ** 2.0)


def frame_levels(samples: Array, rate: int, frames: int | None = None) -> Array:
    """Return the dB level of audio [..., samples], in frames centred on multiples of FRAME_S.

    `frames` fixes the number of frames. The last one may then extend beyond the audio.
    """
    frame = round(FRAME_S * rate)
    after = frame // 2 - 1 + (frame if frames else 0)
    padding = [(0, 0)] * (samples.ndim - 1) + [(frame // 2, after)]
    return decibels(block_power(np.pad(samples, padding), frame).astype(float))[..., :frames]
