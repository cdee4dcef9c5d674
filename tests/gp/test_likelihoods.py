import numpy as np
import pytest

from pitchprior import gp


def random_marginals(latents):
    random = np.random.default_rng(0)
    return (
        np.zeros((5, 1)),
        random.normal(size=(5, latents)),
        random.uniform(0.05, 0.8, (5, latents)),
        random.normal(size=(5, 1)),
    )


@pytest.mark.parametrize("sources", [1, 2])
def test_1d_expectations_match_the_2d_and_4d_quadratures(sources):
    marginals = random_marginals(2 * sources)
    factored = gp.SigmoidLikelihood(sources, 0.1).variational_expectations(*marginals)
    joint = gp.SigmoidLikelihood(sources, 0.1, joint_points=14).variational_expectations(*marginals)
    np.testing.assert_allclose(factored, joint, rtol=1e-5)


@pytest.mark.parametrize(("options", "tolerance"), [({}, 0.03), ({"points": 4096}, 0.005)])
def test_softmax_expectations_match_monte_carlo(options, tolerance):
    _, mean, variance, y = marginals = random_marginals(5)
    draws = np.random.default_rng(1).normal(mean, np.sqrt(variance), (400_000, *mean.shape))
    gates = np.exp(draws[..., 2:])
    signal = (gates[..., 1:] * draws[..., :2]).sum(axis=-1) / gates.sum(axis=-1)
    sampled = -0.5 * (np.log(2 * np.pi * 0.1) + (y[:, 0] - signal) ** 2 / 0.1).mean(axis=0)
    expected = gp.SoftmaxLikelihood(2, 0.1, **options).variational_expectations(*marginals)
    np.testing.assert_allclose(expected, sampled, rtol=tolerance)
