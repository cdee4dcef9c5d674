"""What the partials leave unexplained, mostly attacks, returned to the sources."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.stft import analyse, synthesise

_FRAME_S = 0.016  # short, to follow an attack


def share_residual(samples: Array, sources: Array, rate: int) -> Array:
    """Sources that sum to `samples`: each takes the residual in proportion to its local power."""
    size = 4 * round(_FRAME_S * rate / 4)
    power = np.abs(analyse(sources, size)) ** 2 + 1e-30
    residual = analyse(samples - sources.sum(axis=0), size)
    return sources + synthesise(power / power.sum(axis=0) * residual, len(samples))
