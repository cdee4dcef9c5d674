"""What the partials leave unexplained, mostly attacks, and what that means for the sources."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.stft import OVERLAP, analyse, synthesise

_FRAME_S = 0.016  # short, to follow an attack
_RESOLVING_FRAME_S = 0.064  # long, to tell partials apart


def share_residual(samples: Array, sources: Array, rate: int) -> Array:
    """Sources that sum to `samples`: each takes the residual in proportion to its local power."""
    size = 4 * round(_FRAME_S * rate / 4)
    power = np.abs(analyse(sources, size)) ** 2 + 1e-30
    residual = analyse(samples - sources.sum(axis=0), size)
    return sources + synthesise(power / power.sum(axis=0) * residual, len(samples))


def source_variance(samples: Array, sources: Array, rate: int, block: int) -> Array:
    """The variance of each source's samples that q leaves out, [sources, blocks].

    Under q the sources are independent, so it misses that two of them could trade a partial that
    they share. In each bin of the spectrum, that is the variance of a Wiener filter's estimate. q
    also calls an attack noise, though it is some source's. So each gets its share of the residual.
    """
    size = OVERLAP * round(_RESOLVING_FRAME_S * rate / OVERLAP)
    power = np.abs(analyse(sources.astype(np.float32), size)) ** 2 + np.float32(1e-30)
    share, residual = power / power.sum(axis=0), analyse(samples - sources.sum(axis=0), size)
    by_frame = (power * (1 - share) + share * np.abs(residual) ** 2).sum(axis=-1)
    by_frame /= size**2 * 3 / 16  # half of the bins, and the mean of hann² is 3/8
    centres = (np.arange(by_frame.shape[1]) - 1) * size / OVERLAP
    blocks = np.arange(block / 2, len(samples), block)
    return np.array([np.interp(blocks, centres, each) for each in by_frame])
