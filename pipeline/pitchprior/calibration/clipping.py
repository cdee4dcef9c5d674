"""Detects clipping that a codec or a resampler has blurred. `io.audio` counts exact clipping."""

import numpy as np

from pitchprior.core.arrays import Array

_BINS = 100  # of the amplitude histogram, from zero to the peak
_RAIL_BINS, _LOWEST_RAIL = 4, 60  # bins; resampling and codecs blur the clipping level, or rail
_FLAT = 0.02  # the largest step between clipped samples, relative to the peak
_PILED_UP = 4  # times as dense as a little below the rail; a steady sine reaches 2.6


def piled_up_share(samples: Array) -> float:
    """Return the fraction of the samples that pile up at a clipping level, or 0 if none do."""
    share = 0.0
    is_flat = np.abs(np.diff(samples, prepend=0)) < _FLAT * np.abs(samples).max(initial=0)
    for signed in (samples, -samples):
        span = (0, signed.max(initial=1e-9))
        every, flat = (
            np.convolve(np.histogram(each, _BINS, span)[0], np.ones(_RAIL_BINS), "valid")
            for each in (signed, signed[is_flat])
        )
        rails = np.arange(_LOWEST_RAIL, len(every))
        at_rail, below = flat[rails], every[(0.85 * rails).astype(int)]
        share += at_rail[at_rail > _PILED_UP * below].max(initial=0) / len(samples)
    return share
