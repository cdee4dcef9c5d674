"""An invertible short-time Fourier transform: Hann frames, a quarter of a frame apart.

SciPy's STFT is not used, because it loops over frames in Python and takes a second to import.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, rfft

from pitchprior.core.arrays import Array

OVERLAP = 4


def hann(size: int) -> Array:
    """Return the periodic Hann window, in single precision."""
    return np.hanning(size + 1)[:-1].astype(np.float32)


def analyse(samples: Array, size: int) -> Array:
    """Return the STFT of samples [..., N], as [..., frames, size // 2 + 1].

    Frame i is centred on sample (i - 1) * size / 4.
    """
    hop = size // OVERLAP
    padded = np.pad(samples, [(0, 0)] * (samples.ndim - 1) + [(size - hop, size - 1)])
    return rfft(sliding_window_view(padded, size, axis=-1)[..., ::hop, :] * hann(size))


def synthesise(spectra: Array, length: int) -> Array:
    """Invert an STFT by least squares, and return the first `length` samples."""
    frames = irfft(spectra)
    *batch, count, size = frames.shape
    hop = size // OVERLAP
    parts = (frames * hann(size)).reshape(*batch, count, OVERLAP, hop)
    total = np.zeros((*batch, count + OVERLAP - 1, hop), frames.dtype)
    for shift in range(OVERLAP):
        total[..., shift : shift + count, :] += parts[..., shift, :]
    return total.reshape(*batch, -1)[..., size - hop :][..., :length] / 1.5  # Σ hann² is 3/2
