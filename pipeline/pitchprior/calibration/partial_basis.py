"""Expresses templates as weights of partials and broad noise, which neighbouring keys can share."""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.spectral.bands import BUMPS, partial_spectra
from pitchprior.spectral.nmf import TINY
from pitchprior.spectral.templates import Templates, unit_sum

BROAD = 0.02 * BUMPS  # about as heavy as a partial


class PartialBasis:
    """Each key's basis spectra: one for each partial in `partial_hz`, and then broad noise."""

    def __init__(self, partial_hz: Array) -> None:
        self.partial_hz = partial_hz
        partials = partial_spectra(partial_hz.ravel()).reshape(*partial_hz.shape, -1)
        self._parts = np.hstack([partials, np.broadcast_to(BROAD, (len(partials), *BROAD.shape))])
        self.sums = self._parts.sum(axis=-1)  # [keys, parts]

    def compose(self, weights: Array) -> Array:
        """Return templates [states, keys, BANDS] from weights [states, keys, parts]."""
        return unit_sum((weights.swapaxes(0, 1).astype(np.float32) @ self._parts).swapaxes(0, 1))

    def decompose(self, spectra: Array) -> Array:
        """Return the weights whose `compose` is nearest to `spectra`, by a few NMF updates."""
        data = np.ascontiguousarray(spectra.swapaxes(0, 1))
        weights = np.ones((*data.shape[:2], self._parts.shape[1]), np.float32)
        for _ in range(12):
            ratio = data / (weights @ self._parts + TINY)
            weights *= ratio @ self._parts.swapaxes(1, 2) / (self.sums[:, None] + TINY)
            weights += TINY
        return weights.swapaxes(0, 1)


def partial_weights(templates: Templates) -> Array:
    """Return the weights of `templates` in the basis of their partials, [states, keys, parts]."""
    return PartialBasis(templates.partial_hz).decompose(templates.spectra)
