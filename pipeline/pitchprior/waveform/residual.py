"""Assign the residual, which is mostly the notes' attacks, to the sources and their variances."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.stft import OVERLAP, analyse, synthesise

_FRAME_S = 0.016  # short, to follow an attack
_RESOLVING_FRAME_S = 0.064  # long, to tell partials apart


def share_residual(samples: Array, sources: Array, rate: int) -> Array:
    """Share the residual among the sources by their STFT power, so that they sum to `samples`."""
    size = OVERLAP * round(_FRAME_S * rate / OVERLAP)
    power = np.abs(analyse(sources, size)) ** 2 + 1e-30
    residual = analyse(samples - sources.sum(axis=0), size)
    return sources + synthesise(power / power.sum(axis=0) * residual, len(samples))


def source_variance(samples: Array, sources: Array, rate: int, block: int) -> Array:
    """Estimate the per-sample variance of each source that q misses, [sources, blocks].

    The sources are independent under q, so q ignores that two of them could trade a shared partial.
    The first term covers this with a Wiener filter's posterior variance in each STFT bin. q also
    treats attacks as noise, so the second term is each source's share of the residual's power.
    """
    size = OVERLAP * round(_RESOLVING_FRAME_S * rate / OVERLAP)
    power = np.abs(analyse(sources.astype(np.float32), size)) ** 2 + np.float32(1e-30)
    share, residual = power / power.sum(axis=0), analyse(samples - sources.sum(axis=0), size)
    by_frame = (power * (1 - share) + share * np.abs(residual) ** 2).sum(axis=-1)
    by_frame /= size**2 * 3 / 16  # half of the bins, and the mean of hann² is 3/8
    centres = (np.arange(by_frame.shape[1]) - 1) * size / OVERLAP
    blocks = np.arange(block / 2, len(samples), block)
    return np.array([np.interp(blocks, centres, each) for each in by_frame])
