import numpy as np
import pytest
from scipy.special import ndtr

from pitchprior import PitchpriorError
from pitchprior.waveform.links import link_of
from pitchprior.waveform.models import elementwise
from support import ODD_LINKS


@pytest.mark.parametrize("link", ["sigmoid", "softmax", *ODD_LINKS])
def test_link_gradients_match_finite_differences(link):
    link = link_of(link)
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


@pytest.mark.parametrize("function", ODD_LINKS)
def test_a_link_is_inverted(function):
    link, activations = link_of(function), np.array([[0.02, 0.3, 0.7]])
    latents = link.invert(activations)
    np.testing.assert_allclose(function(latents, np), activations, rtol=0.01)


@pytest.mark.parametrize(
    ("link", "message"),
    [
        (lambda g, xp: xp.tanh(g), r"test_links\.py, line \d+: the link is not positive"),
        (lambda g, xp: xp.maximum(g, 0), "not positive: at g = 0 it gives 0"),
        (lambda g, xp: xp.exp(g**4), "not finite"),
        (lambda g, xp: xp.sqrt(g), "not finite"),
        (lambda g: g, "Write it as f"),
        (lambda g, xp: 1.0, "a value for each g"),
        ("softplus", "is not known"),
    ],
)
def test_an_invalid_link_is_refused(link, message):
    with pytest.raises(PitchpriorError, match=message):
        link_of(link)


def test_the_probit_is_the_normal_distribution_function():
    (problem,), g = elementwise.problems([], link="probit"), np.linspace(-6, 6, 99)
    np.testing.assert_allclose(problem.link(g, np), ndtr(g), atol=2e-4)
