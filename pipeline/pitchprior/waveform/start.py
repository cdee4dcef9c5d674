"""A first guess at the activations, from a short-frame fit of the kernels' spectra.

Coordinate ascent hands a shared partial from one source to another only slowly. The spectrum
shows at once which sources have their other partials too.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel

_FRAME_S, _HOP_S = 0.064, 0.02
_NOISE_KNOTS_HZ = (0, 250, 500, 1000, 2000, 4000, 8000)
_UPDATES = 15


def shares(samples: Array, rate: int, kernels: Sequence[Kernel], times: Array) -> Array:
    """Each source's part of the amplitude at `times`, [times, sources], with unit norm."""
    size, hop = round(_FRAME_S * rate), round(_HOP_S * rate)
    frames = sliding_window_view(np.pad(samples, size // 2), size)[::hop]
    spectrogram = np.abs(rfft((frames * np.hanning(size)).astype(np.float32))) + np.float32(1e-6)
    hz = np.fft.rfftfreq(size, 1 / rate)
    noise = [np.interp(hz, _NOISE_KNOTS_HZ, row) for row in np.eye(len(_NOISE_KNOTS_HZ))]
    templates = np.array(
        [*(_template(kernel, size, rate) for kernel in kernels), *noise], np.float32
    )
    templates += 1e-6

    gains = np.full((len(frames), len(templates)), spectrogram.mean(), np.float32)
    for _ in range(_UPDATES):  # multiplicative updates for the β-divergence with β = 1/2
        reconstruction = gains @ templates
        weight = 1 / np.sqrt(reconstruction)
        gains *= ((weight * spectrogram / reconstruction) @ templates.T) / (weight @ templates.T)
        np.maximum(gains, 1e-12, out=gains)
    pitched = gains[:, : len(kernels)].astype(float)
    pitched /= np.linalg.norm(pitched, axis=1, keepdims=True)
    frame_times = np.arange(len(frames)) * hop / rate
    return np.stack([np.interp(times, frame_times, column) for column in pitched.T], axis=1)


@lru_cache(maxsize=64)  # every window has the same kernels
def _template(kernel: Kernel, size: int, rate: int) -> Array:
    hz = np.fft.rfftfreq(size, 1 / rate)
    bins = (hz[:, None] - kernel.frequencies) * _FRAME_S
    hann = np.abs(np.sinc(bins) + (np.sinc(bins - 1) + np.sinc(bins + 1)) / 2)
    template = hann @ (kernel.variances / kernel.decays)
    return template / np.linalg.norm(template)
