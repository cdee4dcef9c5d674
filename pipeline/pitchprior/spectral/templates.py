"""Each key's NMF templates, the spectra of kernels, and the basis of partials between the two."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.spectral.bands import BUMPS, line_spectra

ATTACK, SUSTAIN, RISE = range(3)  # the first two add up to the spectrogram; RISE, to its increase
SUSTAIN_AGE_S = 0.4  # how long after the attack a note looks like its SUSTAIN template
NOISE_SHARES = np.array([0.3, 0.03, 0.2])  # of each state, beside the partials
BROAD = 0.02 * BUMPS  # about as heavy as a partial
_TINY = np.float32(1e-9)


@dataclass(frozen=True, eq=False)
class Templates:
    """The NMF dictionary: a magnitude spectrum for each key's attack, sustain and rise."""

    partial_hz: Array  # [keys, partials]; where the networks' taps lie
    spectra: Array  # [states, keys, BANDS], each with a sum of 1

    @cached_property
    def weights(self) -> Array:
        """The `PartialBasis` weights of the templates, [states, keys, parts]."""
        return PartialBasis(self.partial_hz).decompose(self.spectra)

    @cached_property
    def loudness(self) -> Array:
        """[keys]: the amplitude of an attack, per unit of gain."""
        return np.linalg.norm(self.spectra[ATTACK], axis=1) / 2.7


def unit_sum(spectra: Array) -> Array:
    """Each spectrum along the last axis, scaled to a sum of 1, with a floor above zero."""
    floored = spectra + 1e-6 * spectra.max(axis=-1, keepdims=True) + 1e-20
    return (floored / floored.sum(axis=-1, keepdims=True)).astype(np.float32)


def kernel_spectra(kernels: Sequence[Kernel]) -> Array:
    """The templates that `kernels` imply, [states, kernels, BANDS].

    A partial's amplitude is the root of its variance, and it fades at its own decay by the sustain.
    """
    spectra = []
    for kernel in kernels:
        first = np.sqrt(kernel.variances)
        later = first * np.exp(-(kernel.decays - kernel.decays.min()) * SUSTAIN_AGE_S)
        lines = np.array([first, later, first]) @ line_spectra(kernel.frequencies, kernel.decays)
        spectra.append(lines + NOISE_SHARES[:, None] * 0.02 * lines.max(axis=1, keepdims=True))
    return unit_sum(np.stack(spectra, axis=1))


class PartialBasis:
    """For each key, the spectra of its partials at `partial_hz`, and then of broad noise."""

    def __init__(self, partial_hz: Array) -> None:
        self.partial_hz = partial_hz
        lines = line_spectra(partial_hz.ravel()).reshape(*partial_hz.shape, -1)
        self._parts = np.hstack([lines, np.broadcast_to(BROAD, (len(lines), *BROAD.shape))])
        self.sums = self._parts.sum(axis=-1)  # [keys, parts]

    def compose(self, weights: Array) -> Array:
        """Templates [states, keys, BANDS] from non-negative weights [states, keys, parts]."""
        return unit_sum((weights.swapaxes(0, 1).astype(np.float32) @ self._parts).swapaxes(0, 1))

    def decompose(self, spectra: Array) -> Array:
        """The weights whose `compose` is nearest to `spectra`, by a few NMF updates."""
        data = np.ascontiguousarray(spectra.swapaxes(0, 1))
        weights = np.ones((*data.shape[:2], self._parts.shape[1]), np.float32)
        for _ in range(12):
            ratio = data / (weights @ self._parts + _TINY)
            weights *= ratio @ self._parts.swapaxes(1, 2) / (self.sums[:, None] + _TINY)
            weights += _TINY
        return weights.swapaxes(0, 1)
