import numpy as np
import pytest

from pitchprior.waveform.links import LINKS


@pytest.mark.parametrize("link", LINKS.values())
def test_link_gradients_match_finite_differences(link):
    random = np.random.default_rng(0)
    mean = link.invert(random.uniform(0.1, 0.6, (1, 3)))
    variance, linear, half = np.full_like(mean, 0.2), random.normal(size=(1, 3)), np.tri(3)
    quadratic = (half @ half.T)[None]

    def objective(shifted):
        moments = link(shifted, variance)
        return (linear * moments.first).sum() - (quadratic * moments.second).sum() / 2

    steps = 1e-5 * np.eye(mean.shape[1])
    numeric = [(objective(mean + step) - objective(mean - step)) / 2e-5 for step in steps]
    gradient, _ = link(mean, variance).newton_terms(linear, quadratic)
    np.testing.assert_allclose(gradient[0], numeric, atol=1e-6)
