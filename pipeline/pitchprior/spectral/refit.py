"""Templates from labelled audio, by an NMF in which only the labelled notes may be active."""

from collections.abc import Sequence

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS, STATES
from pitchprior.spectral.bands import HOP_S
from pitchprior.spectral.nmf import NOISE, TINY, increase, local_level
from pitchprior.spectral.templates import ATTACK, RISE, SUSTAIN, unit_sum

_ATTACK_FRAMES, _RELEASE_FRAMES = 5, 10
_SCALES = (1 / 5, 1 / 2)  # make a frame of one loud note sum to about 1


class LabelledFit:
    """The NMF gains of a spectrogram `long` [frames, BANDS], held at zero outside its `notes`."""

    def __init__(self, long: Array, notes: Sequence[Note]) -> None:
        long = long / local_level(long)
        self._data = (_SCALES[0] * long, _SCALES[1] * increase(long))
        notes = [note for note in notes if KEYS[0] <= note.pitch <= KEYS[-1]]
        heard = sorted({note.pitch for note in notes})
        self._rows = np.array(heard, int) - KEYS[0]
        allowed = np.zeros((STATES, len(long), len(heard)), np.float32)
        for note in notes:
            on, off = round(note.start / HOP_S), round(note.end / HOP_S)
            spans = {
                ATTACK: (on - 3, on + _ATTACK_FRAMES),
                SUSTAIN: (on + 2, off + _RELEASE_FRAMES),
                RISE: (on - 2, on + 3),
            }
            for state, (first, last) in spans.items():
                allowed[state, max(first, 0) : max(last, 0), heard.index(note.pitch)] = 1
        noise = np.full((len(long), len(NOISE)), 0.1, np.float32)
        self._gains = (np.hstack([*allowed[:RISE], noise]), np.hstack([allowed[RISE], noise]))

    def update(self, spectra: Array) -> Array:
        """Update the gains once, given the templates `spectra` [STATES, keys, BANDS].

        Returns:
            The magnitude assigned to each template, in the same shape: the E-step's statistics.
        """
        statistics = np.zeros_like(spectra)
        for states, data, gains in zip((slice(RISE), slice(RISE, None)), self._data, self._gains):
            own = spectra[states, self._rows]
            stacked = np.vstack([*own, NOISE])
            ratio = gains @ stacked
            ratio += TINY
            np.divide(data, ratio, out=ratio)
            explained = stacked * (gains.T @ ratio)
            statistics[states, self._rows] = explained[: -len(NOISE)].reshape(own.shape)
            gains *= ratio @ stacked.T
            gains *= gains > TINY  # subnormal numbers are slow
        return statistics


def refit(fits: Sequence[LabelledFit], start: Array, prior: Array, updates: int) -> Array:
    """Fit the templates by expectation-maximisation, as unit_sum(Σ statistics + prior).

    Args:
        fits: one for each clip.
        start: the first templates, [STATES, keys, BANDS].
        prior: pseudo-observations in the same shape, in loud frames.
        updates: how many iterations to run.

    Returns:
        Each clip's last statistics, [clips, STATES, keys, BANDS].
    """
    spectra = start
    for _ in range(updates):
        statistics = np.array([fit.update(spectra) for fit in fits])
        spectra = unit_sum(statistics.sum(axis=0) + prior)
    return statistics
