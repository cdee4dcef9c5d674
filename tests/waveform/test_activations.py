import numpy as np
import pytest

from pitchprior import Kernel
from pitchprior.waveform.activations import ActivationPosterior
from pitchprior.waveform.links import link_of
from support import ORDERS


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(("hz", "prior_mean"), [([0], 0.0), ([0, 0.4, 1.1], -2.0), ([0.7], 1.0)])
def test_the_steps_reach_the_dense_posterior_under_any_prior(order, hz, prior_mean):
    random, link, (blocks, step) = np.random.default_rng(0), link_of("sigmoid"), (12, 0.3)
    linear = random.uniform(2, 6, (blocks, 2))
    quadratic = np.tile([[9.0, 2.0], [2.0, 8.0]], (blocks, 1, 1))
    kernel = Kernel(hz, *random.uniform(0.7, 2, (2, len(hz))), order)
    posterior = ActivationPosterior(link, np.full((blocks, 2), 0.01), kernel, step, prior_mean)
    for _ in range(60):
        posterior.update(linear, quadratic)

    times = step * np.arange(blocks)
    prior = kernel.covariance(times[:, None] - times)
    gradient, curvature = posterior.expectations.newton_terms(linear, quadratic)
    np.testing.assert_allclose(prior @ gradient, posterior.mean - prior_mean, atol=1e-5)
    own = curvature[:, 0, 0] + np.maximum(-gradient[:, 0], 0)
    covariance = np.linalg.inv(np.linalg.inv(prior) + np.diag(own))
    mean, size = posterior.mean - prior_mean, posterior.states.covariance.shape[-1] // 2
    np.testing.assert_allclose(
        posterior.states.covariance[0, ::size, 0], covariance.diagonal(), 1e-4
    )

    def divergence(latent):
        own = curvature[:, latent, latent] + np.maximum(-gradient[:, latent], 0)
        ratio = np.eye(blocks) + prior * own
        distance = mean[:, latent] @ np.linalg.solve(prior, mean[:, latent])
        return (
            np.trace(np.linalg.inv(ratio)) + distance - blocks + np.linalg.slogdet(ratio)[1]
        ) / 2

    assert posterior.divergence() == pytest.approx(divergence(0) + divergence(1), rel=1e-4)
