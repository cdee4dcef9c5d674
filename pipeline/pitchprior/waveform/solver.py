"""The structured solver, which our settings use: coordinate ascent on one window's ELBO.

`Solver.sweep` computes the same ELBO as `gp.model.ModulatedGP.elbo`, but in linear time.
"""

import numpy as np

from pitchprior.core.arrays import Array, block_power
from pitchprior.waveform.activations import ActivationPosterior
from pitchprior.waveform.components import ComponentPosterior
from pitchprior.waveform.links import link_of
from pitchprior.waveform.models import Problem
from pitchprior.waveform.posterior import Posterior
from pitchprior.waveform.settings import WaveformSettings
from pitchprior.waveform.start import shares

# Initial values: the sources' fraction of the audio's amplitude, and the noise's of its power.
_START_ACTIVATION = 0.3
_START_NOISE = 0.03
_MIN_SHARE, _MAX_START = 1e-3, 0.8


class Solver:
    """The state of coordinate ascent: q(w), q(g) and a noise variance for each block.

    The length of `samples` must be a whole number of knot intervals.
    """

    def __init__(
        self, samples: Array, rate: int, problem: Problem, settings: WaveformSettings
    ) -> None:
        self._settings = settings
        block = round(settings.block_s * rate)
        self._blocks = samples.reshape(-1, block)
        self._power = block_power(samples, block)
        self._noise_floor = 10 ** (settings.noise_floor_db / 10)
        self._noise_reach = round(settings.noise_smoothing_s / settings.block_s) // 2

        count = len(self._blocks)
        power = _moving_average(self._power, 1) + 1e-10
        times = (np.arange(count) + 0.5) * block / rate
        share = shares(samples, rate, problem.kernels, times, settings.start_frame_s) + _MIN_SHARE
        amplitudes = np.sqrt([kernel.variances.sum() for kernel in problem.kernels])
        start = _START_ACTIVATION * np.sqrt(power)[:, None] * share / amplitudes
        self.components = ComponentPosterior(
            problem.kernels, rate, block, settings.knot_blocks, count // settings.knot_blocks
        )
        self.activations = ActivationPosterior(
            link_of(problem.link),
            np.minimum(start, _MAX_START),
            problem.activation or settings.activation_kernel,
            block / rate,
            settings.activation_mean,
        )
        self._set_noise(_START_NOISE * power)

    def sweep(self) -> float:
        """Update q(w), q(g) and the noise variances in turn. Returns the ELBO in nats."""
        precision = 1 / self.noise[:, None]
        moments = self.activations.expectations
        self.components.update(
            (moments.first * precision).T[..., None] * self._blocks,
            moments.second * precision[..., None],
            self._settings.component_steps,
        )

        # φ is constant within a block, so q(g) needs only these sums over its samples.
        waveforms = self.components.waveforms.swapaxes(0, 1)
        linear = np.einsum("bml,bl->bm", waveforms, self._blocks)
        quadratic = waveforms @ waveforms.swapaxes(1, 2)
        np.einsum("bmm->bm", quadratic)[:] += self.components.block_variances().T
        for _ in range(self._settings.activation_steps):
            self.activations.update(linear * precision, quadratic * precision[..., None])

        moments = self.activations.expectations
        block = self._blocks.shape[1]
        fit = 2 * (linear * moments.first).sum(axis=1) - (quadratic * moments.second).sum((1, 2))
        error = np.maximum(self._power - fit / block, 0)
        self._set_noise(_moving_average(error, self._noise_reach))
        likelihood = -block / 2 * (np.log(2 * np.pi * self.noise) + error / self.noise).sum()
        return float(likelihood - self.components.divergence() - self.activations.divergence())

    def _set_noise(self, estimate: Array) -> None:
        fixed = self._settings.noise_variance
        self.noise = np.full_like(estimate, fixed) if fixed else estimate + self._noise_floor


def solve(samples: Array, rate: int, problem: Problem, settings: WaveformSettings) -> Posterior:
    """Infer the posterior of `problem` on one window of audio, scaled to about unit peak."""
    solver = Solver(samples, rate, problem, settings)
    bound = np.array([solver.sweep() for _ in range(settings.sweeps)]) / len(samples)
    moments = solver.activations.expectations
    waveforms, phi_squared = solver.components.waveforms, np.einsum("bmm->mb", moments.second)
    variance = phi_squared * solver.components.block_variances() / waveforms.shape[-1]
    variance += (phi_squared - moments.first.T**2) * np.mean(waveforms**2, axis=-1)
    sources = moments.first.T[..., None] * waveforms
    return Posterior(moments.first.T, variance, sources.reshape(len(sources), -1), bound)


def _moving_average(values: Array, reach: int) -> Array:
    padded = np.pad(values, reach, mode="edge")
    return np.convolve(padded, np.full(2 * reach + 1, 1 / (2 * reach + 1)), mode="valid")
