import numpy as np
import pytest

from pitchprior import Kernel
from pitchprior.waveform.activations import ActivationPosterior
from pitchprior.waveform.links import link_of
from support import ORDERS


@pytest.mark.parametrize("order", ORDERS)
def test_the_steps_reach_the_dense_posterior_at_each_order(order):
    random, link, (blocks, step) = np.random.default_rng(0), link_of("sigmoid"), (12, 0.3)
    linear = random.uniform(2, 6, (blocks, 2))
    quadratic = np.tile([[9.0, 2.0], [2.0, 8.0]], (blocks, 1, 1))
    posterior = ActivationPosterior(link, np.full((blocks, 2), 0.01), 2.0, step, order)
    for _ in range(60):
        posterior.update(linear, quadratic)

    times = step * np.arange(blocks)
    prior = Kernel([1e-12], [2.0], [np.sqrt(2 * order)], order).covariance(times[:, None] - times)
    gradient, curvature = posterior.expectations.newton_terms(linear, quadratic)
    np.testing.assert_allclose(prior @ gradient, posterior.mean, atol=1e-5)
    own = curvature[:, 0, 0] + np.maximum(-gradient[:, 0], 0)
    covariance, mean = np.linalg.inv(np.linalg.inv(prior) + np.diag(own)), posterior.mean
    size = round(order + 0.5)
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
