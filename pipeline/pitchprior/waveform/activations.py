"""q(g), the posterior of the slow latent processes, with one value per block."""

import numpy as np
from scipy.linalg import solveh_banded

from pitchprior.core.arrays import Array
from pitchprior.waveform import banded, markov
from pitchprior.waveform.links import Link

_MAX_STEP = 1.5  # the link is near exponential, so a Newton step is trusted only this far
_START_PRECISION = 100.0


class ActivationPosterior:
    """Matérn-1/2 latents, independent under q. `mean` is [blocks, latents]."""

    def __init__(self, link: type[Link], start: Array, variance: float, step: float) -> None:
        """Begin at activations `start` [blocks, sources]. `step` is a block in length-scales."""
        self._link = link
        self.mean = link.invert(start)
        blocks, latents = self.mean.shape
        prior = markov.chain_precision(0.5, np.full(latents, step), blocks - 1) / variance
        self.states = banded.BandedGaussians(prior)
        self._set_covariance(np.full((latents, blocks), _START_PRECISION))

    def update(self, linear: Array, quadratic: Array) -> None:
        """One Gauss-Newton step on all latents together. The arguments are those of `Link`."""
        gradient, curvature = self.expectations.newton_terms(linear, quadratic)
        # Under an exponential link the exact curvature is Gauss-Newton's less the gradient. Adding
        # the positive part keeps the variance of a silent pitch from overshooting.
        np.einsum("bmm->bm", curvature)[:] += np.maximum(-gradient, 0)
        prior = self.states.prior_precision
        gradient -= banded.multiply(prior, np.ascontiguousarray(self.mean.T)).T

        # Ordered by block, the joint Hessian has a band one wider than the number of latents.
        blocks, latents = gradient.shape
        hessian = np.zeros((latents + 1, blocks, latents))
        for offset in range(latents):
            hessian[offset, :, : latents - offset] = curvature.diagonal(offset, 1, 2)
        hessian[0] += prior[..., 0].T
        hessian[-1, :-1] = prior[:, 1:, 1].T
        step = solveh_banded(hessian.reshape(latents + 1, -1), gradient.ravel(), lower=True)
        self.mean = self.mean + np.clip(step.reshape(blocks, latents), -_MAX_STEP, _MAX_STEP)
        self._set_covariance(np.einsum("bmm->mb", curvature))

    def divergence(self) -> float:
        """KL(q(g) ‖ p(g)), in nats."""
        return self.states.divergence(self.mean.T)

    def _set_covariance(self, curvature: Array) -> None:
        precision = self.states.prior_precision.copy()
        precision[..., 0] += curvature
        self.states.set_precision(precision)
        self.expectations = self._link(self.mean, self.states.covariance[..., 0].T)
