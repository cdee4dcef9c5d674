"""Compare the fast ELBO of the L-BFGS solver with that of GPflow's dense model."""

import numpy as np
import pytest

from pitchprior import gp
from pitchprior.core.draws import Draw
from pitchprior.gp.likelihoods import likelihood_of
from pitchprior.gp.projection import InducingGrid
from pitchprior.gp.window import ActivationPrior, WindowBound, WindowSettings, gpflow, tf
from pitchprior.waveform.engine import WindowedModel, infer, posterior_of
from pitchprior.waveform.settings import LbfgsSettings, WaveformSettings
from support import RATE, two_kernels


@pytest.mark.parametrize("model", ["sig", "sof"])
def test_lbfgs_raises_the_bound_and_finds_the_sounding_source(model):
    samples = np.sin(2 * np.pi * 250 * np.arange(1600) / RATE)
    lbfgs = LbfgsSettings(window_s=0.1, inducing_every=25, iterations=30)
    settings = WaveformSettings(solver="lbfgs", lbfgs=lbfgs)
    posterior = infer(samples, RATE, two_kernels(), model, settings)
    assert len(posterior.bound) == 30 and posterior.bound[-1] > posterior.bound[0]
    assert posterior.sources[0].std() > 5 * posterior.sources[1].std()


def test_repeated_runs_start_within_rounding_of_each_other_and_are_reproducible():
    samples = np.sin(2 * np.pi * 250 * np.arange(1600) / RATE)
    lbfgs = LbfgsSettings(window_s=0.1, inducing_every=25, iterations=30)
    settings = WaveformSettings(solver="lbfgs", lbfgs=lbfgs)
    first, again, other = (
        posterior_of(
            WindowedModel(samples, RATE, two_kernels(), "sig", settings, draw=Draw(0, number))
        ).bound
        for number in (0, 0, 1)
    )
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    assert first[0] == pytest.approx(other[0], rel=1e-9)


@pytest.mark.parametrize(
    ("link", "whiten", "activation"),
    [
        ("sigmoid", False, ActivationPrior(0.4, 0.01, trained=True)),  # the authors' settings
        ("softmax", False, ActivationPrior(0.4, 0.01, trained=True)),
        ("sigmoid", True, ActivationPrior(0.4, 0.01, trained=True)),
        ("sigmoid", False, ActivationPrior(3.0, 0.002, order=1.5)),
        ("softmax", True, ActivationPrior(3.0, 0.1, order=1.5)),  # too smooth for the FFT
    ],
)
def test_the_fast_bound_and_its_gradient_equal_those_of_gpflows_dense_model(
    link, whiten, activation
):
    random, grid = np.random.default_rng(0), InducingGrid(64, 10, RATE)
    times, samples = np.arange(64)[:, None] / RATE, random.normal(size=64)
    fast = WindowBound(WindowSettings(grid, link, 2, activation, 0.1, False, 5, whiten))
    vector = tf.Variable(fast.start() + 0.1 * random.normal(size=fast.start().shape))
    matern = gpflow.kernels.Matern12 if activation.order == 0.5 else gpflow.kernels.Matern32
    likelihood = likelihood_of(link)(2, 0.1, joint_points=5)  # the authors' quadrature
    with gpflow.config.as_context(gpflow.config.Config(jitter=1e-12)):
        found, gradient, *_ = fast(vector.numpy(), samples, fast.priors(two_kernels()))
        points = times[grid.points]
        dense = gp.ModulatedGP(
            [(gp.MaternSpectralMixture.from_kernel(kernel), points) for kernel in two_kernels()],
            [(matern(), points) for _ in range(likelihood.latent_dim - 2)],
            likelihood,
            whiten=whiten,
        )
        with tf.GradientTape() as tape:
            posteriors, priors = fast.unpack(vector)
            for latent, q in zip([*dense.components, *dense.activations], posteriors):
                latent.q_mu, latent.q_sqrt = q.mean[:, None], q.root[None]
            for latent, prior in zip(dense.activations, priors):
                latent.kernel.variance, latent.kernel.lengthscales = prior
            expected = dense.elbo((times, samples[:, None]))
    assert found == pytest.approx(float(expected), rel=1e-7)
    expected_gradient = tape.gradient(expected, vector).numpy()
    np.testing.assert_allclose(
        gradient, expected_gradient, rtol=1e-5, atol=1e-7 * np.abs(expected_gradient).max()
    )


def test_a_graph_that_is_large_in_memory_gives_the_same_bound():
    grid, samples = InducingGrid(8000, 800, RATE), np.random.default_rng(0).normal(size=8000)
    prior = ActivationPrior(0.4, 1.0, trained=True)
    joint, factored = (
        bound(bound.start(), samples, bound.priors(two_kernels()))[0]
        for is_joint in (True, False)
        for bound in [
            WindowBound(WindowSettings(grid, "sigmoid", 2, prior, 0.1, is_joint, 5, False))
        ]
    )
    assert joint == pytest.approx(factored, rel=1e-9)
