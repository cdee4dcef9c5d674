"""From a spectrogram to each key's activations, by NMF with fixed templates.

The updates are Lee and Seung's multiplicative ones for the Kullback-Leibler divergence.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, uniform_filter1d

from pitchprior.core.arrays import FEW_ROWS, Array, product
from pitchprior.core.spectral_terms import BANDS, KEYS
from pitchprior.spectral.bands import BUMPS
from pitchprior.spectral.settings import NmfSettings
from pitchprior.spectral.templates import ATTACK, RISE, SUSTAIN, Templates, unit_sum

TINY = np.float32(1e-9)
NOISE = unit_sum(BUMPS)  # templates for the room, and for anything else without a pitch
_BLOCK = 384  # frames; keeps an update in the cache
_RISE_FRAMES = 2  # on each side
_LEVEL_FRAMES = 51
QUIETEST = 0.03  # of the recording's loudness; softer passages are not turned up further
_PRUNE_AFTER = (2, 4)  # updates


@dataclass(frozen=True, eq=False)
class NmfActivations:
    """The gains of every template in every frame."""

    pitched: Array  # [states, frames, keys]
    noise: Array  # [frames, broad spectra]
    reconstruction: Array  # [frames, BANDS], the spectrogram that they explain


def local_level(long: Array) -> Array:
    """Return the level around each frame, [frames, 1], for audio whose overall loudness is 1."""
    peaks = maximum_filter1d(np.sqrt(np.einsum("tf,tf->t", long, long)), _LEVEL_FRAMES)
    return uniform_filter1d(peaks, _LEVEL_FRAMES)[:, None] / 2 + np.float32(QUIETEST)


def increase(long: Array) -> Array:
    """Return how much each band of `long` [frames, bands] rises in the 80 ms around each frame."""
    padded = np.pad(long, ((_RISE_FRAMES, _RISE_FRAMES), (0, 0)), mode="edge")
    return np.maximum(padded[2 * _RISE_FRAMES :] - padded[: len(long)], 0)


class Dictionary:
    """The two NMF problems: `level` fits a spectrogram, and `rise` fits its increase.

    Both take `weighted` data. Only the lowest `bands` are used, since a recording may have no more.
    """

    def __init__(self, templates: Templates, bands: int, settings: NmfSettings) -> None:
        spectra, sustained = templates.spectra, range(len(KEYS), 2 * len(KEYS))
        typical = gaussian_filter1d(spectra[ATTACK].mean(axis=0), 12) * BANDS
        self._weights = (typical[:bands] + np.float32(0.01)) ** -settings.whitening
        self.unweighted = np.vstack([spectra[ATTACK], spectra[SUSTAIN], NOISE])
        self.level = GainFit(self.weighted(self.unweighted), settings, sustained)
        self.rise = GainFit(self.weighted(np.vstack([spectra[RISE], NOISE])), settings)

    def weighted(self, spectra: Array) -> Array:
        """Return the used bands of `spectra` [rows, BANDS], whitened so high partials count."""
        return spectra[:, : len(self._weights)] * self._weights


def factorise(
    long: Array, templates: Templates, bands: int, settings: NmfSettings
) -> NmfActivations:
    """Fit `templates` to the lowest `bands` of `long` [frames, BANDS], divided by `local_level`."""
    dictionary, count = Dictionary(templates, bands, settings), len(KEYS)
    data = dictionary.weighted(long)
    level, rise = dictionary.level(data), dictionary.rise(increase(data))
    pitched = np.stack([level[:, :count], level[:, count : 2 * count], rise[:, :count]])
    return NmfActivations(pitched, level[:, 2 * count :], level @ dictionary.unweighted)


class GainFit:
    """Finds gains [frames, K] that minimise the KL divergence between data and gains @ spectra.

    The updates are multiplicative. Every second one is raised to the power 4, which alone would
    diverge; the plain one after it takes back what overshot. The gains in `smooth` have a
    random-walk prior on their logarithm, which pulls each toward its neighbours in time.
    """

    def __init__(self, spectra: Array, settings: NmfSettings, smooth: range = range(0)) -> None:
        self._spectra, self._settings, self._smooth = spectra, settings, (smooth.start, smooth.stop)
        self._adjoints = spectra / (spectra.sum(axis=1, keepdims=True) + np.float32(1e-3))

    def __call__(self, data: Array) -> Array:
        """Return the gains [frames, K] for `data` [frames, bands]."""
        result = np.zeros((len(data), len(self._spectra)), np.float32, order="F")
        for start in range(0, len(data), _BLOCK):
            active, gains = self._fit(np.ascontiguousarray(data[start : start + _BLOCK].T) + TINY)
            result.T[active, start : start + _BLOCK] = gains
        return result

    def _fit(self, block: Array) -> tuple[Array, Array]:
        """Fit `block` [bands, frames]. Return the active spectra's indices and gains."""
        settings, own, adjoint = self._settings, self._spectra, self._adjoints
        coarse = min(settings.coarse_updates, settings.updates - 1)
        data = np.ascontiguousarray(block[:, ::2]) if coarse else block
        active, gains = np.arange(len(own)), _applied(adjoint, data)
        for update in range(settings.updates):
            if settings.negligible and update in _PRUNE_AFTER:
                kept = gains.max(axis=1) > settings.negligible
                active, gains, own, adjoint = active[kept], gains[kept], own[kept], adjoint[kept]
                if not active.size:
                    return active, block[:0]
            if coarse and update == coarse:
                data, gains = block, _interpolated(gains, block.shape[1])
            ratio = _applied(own.T, gains)
            factor = _applied(adjoint, np.divide(data, ratio, out=ratio))
            gains *= factor
            if 0 < update < settings.updates - 1:
                if update % 2:
                    gains *= np.minimum(factor, 2, out=factor)
                    gains *= np.square(factor, out=factor)
                if settings.smoothing and data is block:
                    held = gains[slice(*np.searchsorted(active, self._smooth))]
                    between = np.sqrt(held[:, 2:] * held[:, :-2])
                    held[:, 1:-1] += settings.smoothing * (between - held[:, 1:-1])
            gains += TINY
        return active, gains


def _interpolated(gains: Array, frames: int) -> Array:
    """Interpolate the gains of every second frame linearly to all `frames`."""
    result = np.repeat(gains, 2, axis=1)
    result[:, 1:-1:2] += gains[:, 1:]
    result[:, 1:-1:2] *= 0.5
    return result[:, :frames]


def _applied(matrix: Array, columns: Array) -> Array:
    if 1 < columns.shape[1] <= FEW_ROWS:
        return product(columns.T, matrix.T).T
    return matrix @ columns
