import numpy as np
import pytest

from pitchprior import gp
from pitchprior.gp.window import gpflow
from pitchprior.learners.shared import marginal
from support import ORDERS, RATE, two_kernels


@pytest.mark.parametrize("order", ORDERS)
def test_marginal_likelihood_and_its_gradient_equal_those_of_gpflows_dense_model(order):
    kernel, segments = two_kernels(order)[0], np.random.default_rng(0).normal(size=(3, 40))
    data, vector = (np.arange(40)[:, None] / RATE, segments.T), marginal.to_vector(kernel)

    def dense(vector):
        *partials, noise = marginal.from_vector(vector)
        model = gpflow.models.GPR(data, gp.MaternSpectralMixture(*partials, order), None, noise)
        return float(model.log_marginal_likelihood())

    found, gradient = marginal.log_likelihood(vector, segments, RATE, order)
    expected = [(dense(vector + step) - dense(vector - step)) / 2e-5 for step in 1e-5 * np.eye(7)]
    np.testing.assert_allclose(marginal.from_vector(vector)[2], kernel.decays)
    assert found == pytest.approx(dense(vector), rel=1e-9)
    np.testing.assert_allclose(gradient, expected, rtol=1e-4, atol=1e-3)
