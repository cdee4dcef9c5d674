"""The variational posterior q(g) of the slow latent processes, which have one value per block."""

import numpy as np
from scipy.linalg import solveh_banded

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.waveform import banded, markov
from pitchprior.waveform.links import Link

_MAX_STEP = 1.5  # the link is near exponential, so a Newton step is trusted only this far
_START_PRECISION = 100.0


class ActivationPosterior:
    """q(g) in state-space form. Each latent is a Gauss-Markov chain with states of size d."""

    def __init__(
        self, link: Link, start: Array, kernel: Kernel, block_s: float, prior_mean: float = 0.0
    ) -> None:
        """Initialise q(g) so that the activations are near `start`, [blocks, sources].

        Every g has the prior `kernel` and `prior_mean`, but the softmax's silent latent has mean 0.
        """
        values = link.invert(start).T
        latents, blocks = values.shape
        self._prior_mean = np.pad(
            np.full(start.shape[1], prior_mean), (latents - start.shape[1], 0)
        )
        values -= self._prior_mean[:, None]
        prior = markov.mixture_precision(kernel, block_s, blocks - 1).repeat(latents, axis=0)
        self._link, self._size = link, prior.shape[-1] // 2
        self.states = banded.BandedGaussians(prior)
        self._set_precision(np.full((latents, blocks), _START_PRECISION))
        self._start_factor = self.states.factor
        self._set_mean(self._states_through(values))

    @property
    def mean(self) -> Array:
        """The posterior mean of g, [blocks, latents]."""
        return self._state[:, :: self._size].T + self._prior_mean

    def update(self, linear: Array, quadratic: Array) -> None:
        """Take one Gauss-Newton step on all latents jointly. `links` defines the arguments."""
        gradient, curvature = self.expectations.newton_terms(linear, quadratic)
        # Under an exponential link, the exact curvature is Gauss-Newton's minus the gradient.
        # Adding that term where it is positive keeps a silent pitch's variance from overshooting.
        np.einsum("bmm->bm", curvature)[:] += np.maximum(-gradient, 0)
        (blocks, latents), size = gradient.shape, self._size
        right_side = -banded.multiply(self.states.prior_precision, self._state)
        right_side[:, ::size] += gradient.T
        by_block = right_side.reshape(latents, blocks, size).swapaxes(0, 1)
        step = solveh_banded(self._hessian(curvature), by_block.ravel(), lower=True)
        step = step.reshape(blocks, latents, size).swapaxes(0, 1).reshape(latents, -1)
        trusted = np.clip(step[:, ::size], -_MAX_STEP, _MAX_STEP)
        step = trusted if size == 1 else step - self._states_through(step[:, ::size] - trusted)
        self._set_precision(np.einsum("bmm->mb", curvature))
        self._set_mean(self._state + step)

    def divergence(self) -> float:
        """Return KL(q(g) ‖ p(g)), in nats."""
        return self.states.divergence(self._state)

    def _hessian(self, curvature: Array) -> Array:
        """Build the Hessian in LAPACK's lower band form, ordered by (block, latent, state)."""
        (blocks, latents, _), size, prior = curvature.shape, self._size, self.states.prior_precision
        hessian = np.zeros(((latents + 1) * size, blocks, latents, size))
        for offset in range(latents):
            hessian[offset * size, :, : latents - offset, 0] = curvature.diagonal(offset, 1, 2)
        for row, column in np.ndindex(size, size):
            lag = row - column
            if lag >= 0:
                hessian[lag, :, :, column] += prior[:, row::size, lag].T
            with_next_block = prior[:, size + row :: size, size + lag].T
            hessian[latents * size + lag, :-1, :, column] += with_next_block
        return hessian.reshape(len(hessian), -1)

    def _states_through(self, values: Array) -> Array:
        """Return full states that follow `values` [latents, blocks], smoothed by the prior."""
        if self._size == 1:
            return np.ascontiguousarray(values)
        right_side = np.zeros(self._start_factor.shape[:2])
        right_side[:, :: self._size] = _START_PRECISION * values
        return banded.solve(self._start_factor, right_side)

    def _set_precision(self, curvature: Array) -> None:
        precision = self.states.prior_precision.copy()
        precision[:, :: self._size, 0] += curvature
        self.states.set_precision(precision)

    def _set_mean(self, state: Array) -> None:
        self._state = state  # [latents, blocks · d]
        variance = self.states.covariance[:, :: self._size, 0].T
        self.expectations = self._link(np.ascontiguousarray(self.mean), variance)
