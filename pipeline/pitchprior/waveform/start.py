"""Initialise the activations by NMF of a spectrogram, with the kernels' spectra as templates.

Coordinate ascent is slow to move a shared partial from one source to another. The spectrogram
shows at once which sources also have their other partials.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft
from scipy.ndimage import uniform_filter1d

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.waveform.settings import WaveformSettings

_HOP_S = 0.02
_NOISE_KNOTS_HZ = (0, 250, 500, 1000, 2000, 4000, 8000)
_UPDATES = 15
_AUDIBLE_DB = -25  # relative to the loudest source in the frame
_SMOOTHING = 5  # frames; longer than an attack leaks into other sources


def shares(
    samples: Array, rate: int, kernels: Sequence[Kernel], times: Array, frame_s: float
) -> Array:
    """Return each source's relative amplitude at `times`, [times, sources], at about unit norm."""
    gains = _gains(samples, rate, kernels, frame_s, _UPDATES)
    gains /= np.linalg.norm(gains, axis=1, keepdims=True)
    frame_times = np.arange(len(gains)) * round(_HOP_S * rate) / rate
    return np.stack([np.interp(times, frame_times, column) for column in gains.T], axis=1)


def audible(
    samples: Array, rate: int, kernels: Sequence[Kernel], settings: WaveformSettings
) -> list[int]:
    """Return the indices of the kernels that are ever audible, up to `settings.most_sources`.

    The solver's cost is quadratic in the number of sources, so silent ones are left out.
    """
    gains = _gains(samples, rate, kernels, settings.start_frame_s, 2 * _UPDATES)
    gains = uniform_filter1d(gains, _SMOOTHING, axis=0)
    prominence = (gains / (gains.max(axis=1, keepdims=True) + 0.03 * gains.max())).max(axis=0)
    loudest = np.argsort(-prominence)[: settings.most_sources]
    return sorted(loudest[prominence[loudest] > 10 ** (_AUDIBLE_DB / 20)].tolist())


def _gains(
    samples: Array, rate: int, kernels: Sequence[Kernel], frame_s: float, updates: int
) -> Array:
    """Return the NMF gain of each kernel's spectrum, [frames, sources]."""
    size, hop = round(frame_s * rate), round(_HOP_S * rate)
    frames = sliding_window_view(np.pad(samples, size // 2), size)[::hop]
    spectrogram = np.abs(rfft((frames * np.hanning(size)).astype(np.float32))) + np.float32(1e-6)
    hz = np.fft.rfftfreq(size, 1 / rate)
    noise = [np.interp(hz, _NOISE_KNOTS_HZ, row) for row in np.eye(len(_NOISE_KNOTS_HZ))]
    templates = np.array(
        [*(_template(kernel, size, rate) for kernel in kernels), *noise], np.float32
    )
    templates += 1e-6

    gains = np.full((len(frames), len(templates)), spectrogram.mean(), np.float32)
    for _ in range(updates):  # multiplicative updates for the β-divergence with β = 1/2
        reconstruction = gains @ templates
        weight = 1 / np.sqrt(reconstruction)
        gains *= ((weight * spectrogram / reconstruction) @ templates.T) / (weight @ templates.T)
        np.maximum(gains, 1e-12, out=gains)
    return gains[:, : len(kernels)].astype(float)


@lru_cache(maxsize=256)  # every window has the same kernels
def _template(kernel: Kernel, size: int, rate: int) -> Array:
    hz = np.fft.rfftfreq(size, 1 / rate)
    bins = (hz[:, None] - kernel.frequencies) * (size / rate)
    hann = np.abs(np.sinc(bins) + (np.sinc(bins - 1) + np.sinc(bins + 1)) / 2)
    template = hann @ (kernel.variances / kernel.decays)
    return template / np.linalg.norm(template)
