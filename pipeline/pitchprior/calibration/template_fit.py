"""Each key's NMF templates, fitted to labelled clips, and the kernels that are read from them.

The fit is maximum a posteriori, and the kernel's form enters through its prior: a template is
expected to be a sum of peaks at the key's partials, with the weights that neighbouring keys have.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pitchprior.calibration.partial_basis import BROAD, PartialBasis, partial_weights
from pitchprior.calibration.settings import TimbreSettings
from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.core.spectral_terms import BANDS, KEYS, STATES
from pitchprior.spectral.bands import BAND_HZ, spectrogram_of, triangles
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.refit import LabelledFit, refit
from pitchprior.spectral.series import PARTIALS
from pitchprior.spectral.templates import (
    ATTACK,
    NOISE_SHARES,
    SUSTAIN,
    SUSTAIN_AGE_S,
    Templates,
    kernel_spectra,
    unit_sum,
)

_DEFAULT_WEIGHT = 0.02  # relative to a neighbour's; it dominates an octave from any heard key
_MIN_DECAY, _MAX_DECAY = 6.0, 40.0  # 1/s; a narrower spectral peak could not follow a real note
_WEAKEST_PARTIAL = 0.003  # of the strongest's amplitude
_SHIFTED_NEIGHBOURS = 4  # heard keys whose templates are transposed, where no kernel is used
_TOP_HZ = BAND_HZ[-1]


@dataclass(frozen=True, eq=False)
class TemplateFit:
    """A finished fit, from which templates can be made with any of the clips held out."""

    basis: PartialBasis
    statistics: Array  # the magnitude assigned to each template, [clips, states, keys, BANDS]
    default_weights: Array  # of partials and noise, for keys far from any that was heard
    settings: TimbreSettings

    def templates(self, without: Sequence[int] = ()) -> Templates:
        """Return the templates, leaving out the clips whose indices are in `without`."""
        statistics = np.delete(self.statistics, list(without), axis=0).sum(axis=0)
        fitted = Templates(self.basis.partial_hz, unit_sum(statistics + self.prior(statistics)))
        if self.settings.kernels == "only":
            return replace(fitted, spectra=kernel_spectra(list(kernels_of(fitted).values())))
        return fitted

    def prior(self, statistics: Array) -> Array:
        """Return pseudo-observations from each key's neighbours, [states, keys, BANDS]."""
        settings, mass = self.settings, statistics.sum(axis=-1, keepdims=True)
        near = np.exp(-np.abs(KEYS[:, None] - KEYS) / settings.neighbour_semitones)
        if settings.kernels == "none":
            shared = unit_sum(statistics) * mass / (mass + settings.prior_frames)
            return settings.prior_frames * _transposed_mean(shared, near)
        shared = self.basis.decompose(unit_sum(statistics)) * mass / (mass + settings.prior_frames)
        weights = near.astype(np.float32) @ shared + _DEFAULT_WEIGHT * self.default_weights
        return settings.prior_frames * self.basis.compose(weights)


def fit_templates(
    clips: Sequence[Clip],
    partial_hz: Array,
    settings: TimbreSettings = TimbreSettings(),
    default_weights: Array | None = None,
) -> TemplateFit:
    """Fit templates, alternating an NMF of the labelled notes with the prior from the neighbours.

    Args:
        clips: labelled audio, at unit loudness.
        partial_hz: where each key's partials lie, [keys, PARTIALS].
        settings: the section `calibration.timbre`.
        default_weights: the `partial_weights` for keys far from any labelled note. By default,
            those of a plain decaying spectrum.
    """
    fits = [LabelledFit(spectrogram_of(clip.samples).long, clip.notes) for clip in clips]
    basis, nothing = PartialBasis(partial_hz), np.zeros((1, STATES, len(KEYS), BANDS), np.float32)
    default_weights = _plain_weights(basis) if default_weights is None else default_weights
    fit = TemplateFit(basis, nothing, default_weights, settings)
    for _ in range(settings.rounds):
        total = fit.statistics.sum(axis=0)
        prior = fit.prior(total)
        fit = replace(fit, statistics=refit(fits, unit_sum(total + prior), prior, settings.updates))
    return fit


def kernels_of(templates: Templates) -> dict[int, Kernel]:
    """Return a kernel for each of the 88 pitches, with k(0) = 1.

    A partial's variance is its power in the attack template. Its decay rate grows with how much it
    has faded in the sustain template, compared with the partial that fades least.
    """
    amplitudes = partial_weights(templates)[..., :PARTIALS]
    kernels = {}
    for pitch, hz, attack, sustain in zip(
        KEYS, templates.partial_hz, amplitudes[ATTACK], amplitudes[SUSTAIN]
    ):
        attack = np.where(hz < _TOP_HZ, attack, 0) + 1e-12
        kept = (attack > _WEAKEST_PARTIAL * attack.max()) & ((hz < _TOP_HZ) | (hz == hz[0]))
        loss = np.log((attack + 0.01 * attack.max()) / (sustain + 0.01 * sustain.max()))[kept]
        decays = np.minimum(_MIN_DECAY + (loss - loss.min()) / SUSTAIN_AGE_S, _MAX_DECAY)
        variances = attack[kept].astype(float) ** 2
        kernels[int(pitch)] = Kernel(
            frequencies=hz[kept].round(2),
            variances=(variances / variances.sum()).round(8),
            decays=decays.astype(float).round(2),
        )
    return kernels


def _transposed_mean(spectra: Array, near: Array) -> Array:
    """Return the prior of NMF without kernels: the nearest heard keys' spectra, transposed.

    The prior is flat if no key was heard. `near` holds the weights between keys, [keys, keys].
    """
    heard = np.flatnonzero(spectra.sum(axis=(0, 2)) > 0)
    result, shifts = np.zeros_like(spectra), {}
    for row in range(len(KEYS)):
        for other in heard[np.argsort(-near[row, heard])[:_SHIFTED_NEIGHBOURS]]:
            if (semitones := row - other) not in shifts:
                shifts[semitones] = triangles(BAND_HZ / 2 ** (semitones / 12), BAND_HZ).T
            weight = near[row, other] / near[row, heard].max()
            result[:, row] += weight * spectra[:, other] @ shifts[semitones]
    return unit_sum(result)


def _plain_weights(basis: PartialBasis) -> Array:
    """Return the default weights of partials and noise: a spectrum that falls smoothly."""
    hz = basis.partial_hz
    partials = np.arange(1, PARTIALS + 1) ** -0.7 / (1 + (hz / 1500) ** 2) / (1 + (90 / hz) ** 2)
    noise = np.ones(len(BROAD)) * partials.max(axis=1, keepdims=True)
    weights = np.array([np.hstack([partials, share * noise]) for share in NOISE_SHARES])
    return weights / (weights * basis.sums).sum(axis=-1, keepdims=True)
