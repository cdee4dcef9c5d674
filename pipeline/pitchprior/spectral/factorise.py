"""Activations, as a non-negative fit of the templates to a spectrogram."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, uniform_filter1d

from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import BANDS, KEYS
from pitchprior.spectral.bands import BUMPS
from pitchprior.spectral.settings import Factorisation
from pitchprior.spectral.templates import ATTACK, RISE, SUSTAIN, Templates, unit_sum

TINY = np.float32(1e-9)
NOISE = unit_sum(BUMPS)  # the room, and whatever else has no pitch
_BLOCK = 192  # frames; keeps an update in the cache
_RISE_FRAMES = 2  # on each side
_LEVEL_FRAMES = 51
_QUIETEST = 0.03  # of the recording's loudness; softer passages are not turned up further
_PRUNE_AFTER = (2, 4)  # updates


@dataclass(frozen=True, eq=False)
class Activations:
    pitched: Array  # [states, frames, keys]
    noise: Array  # [frames, broad spectra]
    model: Array  # [frames, BANDS], the spectrogram that they explain


def local_level(long: Array) -> Array:
    """[frames, 1]: the loudness around each frame, for audio whose overall loudness is 1."""
    peaks = maximum_filter1d(np.sqrt(np.einsum("tf,tf->t", long, long)), _LEVEL_FRAMES)
    return uniform_filter1d(peaks, _LEVEL_FRAMES)[:, None] / 2 + np.float32(_QUIETEST)


def increase(long: Array) -> Array:
    padded = np.pad(long, ((_RISE_FRAMES, _RISE_FRAMES), (0, 0)), mode="edge")
    return np.maximum(padded[2 * _RISE_FRAMES :] - padded[: len(long)], 0)


def factorise(
    long: Array, templates: Templates, bands: int, settings: Factorisation
) -> Activations:
    """`long` is over its local level. Only the lowest `bands` are fitted, if it lacks the rest."""
    spectra, count = templates.spectra, len(KEYS)
    typical = gaussian_filter1d(spectra[ATTACK].mean(axis=0), 12) * BANDS
    weights = (typical[:bands] + np.float32(0.01)) ** -settings.whitening
    level_spectra = np.vstack([spectra[ATTACK], spectra[SUSTAIN], NOISE])
    rise_spectra = np.vstack([spectra[RISE], NOISE])
    data, sustained = long[:, :bands] * weights, range(count, 2 * count)
    level = fit_gains(data, level_spectra[:, :bands] * weights, settings, sustained)
    rise = fit_gains(increase(data), rise_spectra[:, :bands] * weights, settings)
    pitched = np.stack([level[:, :count], level[:, count : 2 * count], rise[:, :count]])
    return Activations(pitched, level[:, 2 * count :], level @ level_spectra)


def fit_gains(
    data: Array, spectra: Array, settings: Factorisation, smooth: range = range(0)
) -> Array:
    """Gains [frames, K] for which gains @ spectra is near `data` in Kullback-Leibler divergence.

    The updates are multiplicative. Every second one is raised to the power 4, which alone would
    diverge; the plain one after it takes back what overshot. The gains in `smooth` have a
    random-walk prior on their logarithm, which pulls each toward its neighbours in time.
    """
    adjoints = spectra / (spectra.sum(axis=1, keepdims=True) + np.float32(1e-3))
    result = np.zeros((len(spectra), len(data)), np.float32)
    for start in range(0, len(data), _BLOCK):
        block = np.ascontiguousarray(data[start : start + _BLOCK].T) + TINY
        live, own, adjoint = np.arange(len(spectra)), spectra, adjoints
        gains = adjoint @ block
        for update in range(settings.updates):
            if update in _PRUNE_AFTER:
                kept = gains.max(axis=1) > settings.negligible
                live, gains, own, adjoint = live[kept], gains[kept], own[kept], adjoint[kept]
                if not live.size:
                    break
            ratio = own.T @ gains
            factor = adjoint @ np.divide(block, ratio, out=ratio)
            gains *= factor
            if 0 < update < settings.updates - 1:
                if update % 2:
                    gains *= np.minimum(factor, 2, out=factor)
                    gains *= np.square(factor, out=factor)
                held = gains[slice(*np.searchsorted(live, (smooth.start, smooth.stop)))]
                between = np.sqrt(held[:, 2:] * held[:, :-2])
                held[:, 1:-1] += settings.smoothing * (between - held[:, 1:-1])
            gains += TINY
        result[live, start : start + _BLOCK] = gains
    return result.T
