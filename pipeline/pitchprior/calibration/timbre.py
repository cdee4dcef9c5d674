"""Each key's templates and kernel, learnt from its notes and from its neighbours'."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pitchprior.calibration.settings import TimbreSettings
from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.core.spectral_terms import BANDS, KEYS, STATES
from pitchprior.spectral.bands import BAND_HZ, spectrogram_of
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.refit import LabelledFit, refit
from pitchprior.spectral.series import PARTIALS
from pitchprior.spectral.templates import (
    ATTACK,
    BROAD,
    NOISE_SHARES,
    SUSTAIN,
    SUSTAIN_AGE_S,
    Basis,
    Templates,
    unit_sum,
)

_ASSUMED_WEIGHT = 0.02  # of a neighbour's, so the assumed timbre rules an octave from any heard key
_LEAST_DECAY, _MOST_DECAY = 6.0, 40.0  # 1/s; a narrower line could not follow a real note
_WEAKEST_PARTIAL = 0.003  # of the strongest's amplitude


@dataclass(frozen=True, eq=False)
class Timbre:
    basis: Basis
    shares: Array  # what each clip gave to each template, [clips, states, keys, BANDS]
    assumed: Array  # the weights of partials and noise, for keys far from any that was heard
    settings: TimbreSettings

    def templates(self, without: Sequence[int] = ()) -> Templates:
        """As they would be without some of the clips."""
        shares = np.delete(self.shares, list(without), axis=0).sum(axis=0)
        prior = _prior(self.basis, shares, self.assumed, self.settings)
        return Templates(self.basis.partial_hz, unit_sum(shares + prior))


def learn_timbre(
    clips: Sequence[Clip],
    partial_hz: Array,
    settings: TimbreSettings = TimbreSettings(),
    assumed: Array | None = None,
) -> Timbre:
    fits = [LabelledFit(spectrogram_of(clip.samples).long, clip.notes) for clip in clips]
    basis, shares = Basis(partial_hz), np.zeros((1, STATES, len(KEYS), BANDS), np.float32)
    assumed = _plain(basis) if assumed is None else assumed
    for _ in range(settings.rounds):
        prior = _prior(basis, shares.sum(axis=0), assumed, settings)
        shares = refit(fits, unit_sum(shares.sum(axis=0) + prior), prior, settings.updates)
    return Timbre(basis, shares, assumed, settings)


def kernels_of(templates: Templates) -> dict[int, Kernel]:
    """Variances from the attack; decays from how much of each partial the sustain has lost."""
    amplitudes = templates.weights[..., :PARTIALS]
    kernels = {}
    for pitch, hz, first, later in zip(KEYS, templates.partial_hz, *amplitudes[[ATTACK, SUSTAIN]]):
        first = np.where(hz < BAND_HZ[-1], first, 0) + 1e-12
        kept = (first > _WEAKEST_PARTIAL * first.max()) & ((hz < BAND_HZ[-1]) | (hz == hz[0]))
        loss = np.log((first + 0.01 * first.max()) / (later + 0.01 * later.max()))[kept]
        decays = np.minimum(_LEAST_DECAY + (loss - loss.min()) / SUSTAIN_AGE_S, _MOST_DECAY)
        variances = first[kept].astype(float) ** 2
        columns = (
            hz[kept].round(2),
            (variances / variances.sum()).round(8),
            decays.astype(float).round(2),
        )
        kernels[int(pitch)] = Kernel(*columns)
    return kernels


def _prior(basis: Basis, shares: Array, assumed: Array, settings: TimbreSettings) -> Array:
    """What the neighbours lend to each template: the weights of their partials, at its pitch."""
    mass = shares.sum(axis=-1, keepdims=True)
    trusted = basis.decompose(unit_sum(shares)) * mass / (mass + settings.prior_frames)
    near = np.exp(-np.abs(KEYS[:, None] - KEYS) / settings.neighbour_semitones).astype(np.float32)
    return settings.prior_frames * basis.compose(near @ trusted + _ASSUMED_WEIGHT * assumed)


def _plain(basis: Basis) -> Array:
    """The weights that are assumed of an instrument before any of it is heard."""
    hz = basis.partial_hz
    lines = np.arange(1, PARTIALS + 1) ** -0.7 / (1 + (hz / 1500) ** 2) / (1 + (90 / hz) ** 2)
    noise = np.ones(len(BROAD)) * lines.max(axis=1, keepdims=True)
    weights = np.array([np.hstack([lines, share * noise]) for share in NOISE_SHARES])
    return weights / (weights * basis.sums).sum(axis=-1, keepdims=True)
