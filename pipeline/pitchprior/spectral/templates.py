"""Each key's NMF templates, and those that a kernel implies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.spectral.bands import partial_spectra

ATTACK, SUSTAIN, RISE = range(3)  # the first two add up to the spectrogram; RISE, to its increase
SUSTAIN_AGE_S = 0.4  # how long after the attack a note looks like its SUSTAIN template
NOISE_SHARES = np.array([0.3, 0.03, 0.2])  # each state's noise, relative to its partials


@dataclass(frozen=True, eq=False)
class Templates:
    """The NMF dictionary: a magnitude spectrum for each key's attack, sustain and rise."""

    partial_hz: Array  # [keys, partials]; where the networks read the spectrogram
    spectra: Array  # [states, keys, BANDS], each with a sum of 1

    @cached_property
    def loudness(self) -> Array:
        """The amplitude of each key's attack per unit of NMF gain, [keys]."""
        return np.linalg.norm(self.spectra[ATTACK], axis=1) / 2.7


def unit_sum(spectra: Array) -> Array:
    """Scale each spectrum along the last axis to a sum of 1, with a small positive floor."""
    floored = spectra + 1e-6 * spectra.max(axis=-1, keepdims=True) + 1e-20
    return (floored / floored.sum(axis=-1, keepdims=True)).astype(np.float32)


def kernel_spectra(kernels: Sequence[Kernel]) -> Array:
    """Return the templates that `kernels` imply, [states, kernels, BANDS].

    A partial's amplitude is the square root of its variance. In the sustain template, each partial
    has faded at its own decay rate.
    """
    spectra = []
    for kernel in kernels:
        first = np.sqrt(kernel.variances)
        later = first * np.exp(-(kernel.decays - kernel.decays.min()) * SUSTAIN_AGE_S)
        partials = np.array([first, later, first]) @ partial_spectra(
            kernel.frequencies, kernel.decays
        )
        spectra.append(
            partials + NOISE_SHARES[:, None] * 0.02 * partials.max(axis=1, keepdims=True)
        )
    return unit_sum(np.stack(spectra, axis=1))
