from itertools import product

import numpy as np
import pytest
from scipy.linalg import block_diag, solve_triangular

from pitchprior import Kernel, gp
from pitchprior.gp.likelihoods import likelihood_of
from pitchprior.gp.window import gpflow, tf
from pitchprior.waveform.models import Problem
from pitchprior.waveform.settings import WaveformSettings
from pitchprior.waveform.solver import Solver
from support import ODD_LINKS, ORDERS, RATE, band_to_dense, two_kernels


class NoisePerBlock(gpflow.functions.Function):
    def __init__(self, noise, block_s):
        super().__init__()
        self.noise, self.block_s = noise, block_s

    def __call__(self, X):
        return tf.gather(self.noise, tf.cast(X / self.block_s + 1e-9, tf.int32))


def assign_whitened(latent, mean, band_factors, every=1):
    """Give `latent` the solver's q, keeping every `every`-th entry of the state vector."""
    prior = gpflow.covariances.Kuu(latent.inducing_variable, latent.kernel, jitter=1e-12)
    root = np.linalg.cholesky(prior)
    factor = block_diag(*(np.tril(band_to_dense(band)) for band in band_factors))
    half = solve_triangular(root, np.linalg.inv(factor).T[::every], lower=True)
    latent.q_mu.assign(solve_triangular(root, mean.reshape(-1, 1), lower=True))
    latent.q_sqrt.assign(np.linalg.cholesky(half @ half.T)[None])


PULSE = Kernel([0, 8, 16], [4, 3, 1], [1, 2, 5])


@pytest.mark.parametrize(
    ("link", "order", "activation"),
    [
        *product(["sigmoid", "softmax"], ORDERS, [None]),
        *product(ODD_LINKS, [0.5], [None]),
        *product(["sigmoid", "softmax"], [0.5], [PULSE]),
    ],
)
def test_fast_solver_and_gpflow_agree_on_the_bound_and_the_sources(link, order, activation):
    settings, kernels = WaveformSettings(), two_kernels(order)
    times = np.arange(1280)[:, None] / RATE
    noise = 0.02 * np.random.default_rng(0).normal(size=times.shape)
    samples = 5 * times * np.sin(2 * np.pi * 250 * times) + 0.2 * np.cos(2100 * times) + noise
    solver = Solver(samples[:, 0], RATE, Problem(link, kernels, 2, activation), settings)
    bounds = [solver.sweep() for _ in range(4)]
    assert bounds[-1] > bounds[0]

    knots = np.arange(5) * settings.block_s * settings.knot_blocks
    centres = (np.arange(16)[:, None] + 0.5) * settings.block_s
    slow = gpflow.kernels.Matern12(settings.activation_variance, settings.activation_lengthscale_s)
    slow = gp.MaternSpectralMixture.from_kernel(activation) if activation else slow
    converted = [gp.MaternSpectralMixture.from_kernel(kernel) for kernel in kernels]
    w, g = solver.components, solver.activations
    with gpflow.config.as_context(gpflow.config.Config(jitter=1e-12)):
        model = gp.ModulatedGP(
            [(kernel, gp.PartialStates(kernel, knots)) for kernel in converted],
            [(slow, centres)] * g.mean.shape[1],
            likelihood_of(link)(2, NoisePerBlock(solver.noise, settings.block_s)),
            block_s=settings.block_s,
        )
        for latent, own in zip(model.components, (slice(0, 2), slice(2, 4))):
            mean = np.concatenate([w.mean[own].real, w.mean[own].imag])
            assign_whitened(latent, mean, [*w.states.factor[own]] * 2)
        for latent, mean, factor in zip(model.activations, g.mean.T, g.states.factor):
            assign_whitened(latent, mean, [factor], every=factor.shape[-1] // 2)
        assert float(model.elbo((times, samples))) == pytest.approx(bounds[-1], rel=1e-5)
        assert float(model.fixed_prior_elbo((times, samples))()) == pytest.approx(bounds[-1], 1e-5)
        sources = (g.expectations.first.T[..., None] * w.waveforms).reshape(2, -1)
        np.testing.assert_allclose(model.predict_sources(times), sources.T, atol=1e-6)


def small_model(link, **options):
    random, points = np.random.default_rng(0), np.linspace(0, 0.01, 6)[:, None]
    likelihood = likelihood_of(link)(2, 0.02)
    model = gp.ModulatedGP(
        [(gp.MaternSpectralMixture.from_kernel(kernel), points) for kernel in two_kernels()],
        [(gpflow.kernels.Matern32(1.0, 0.01), points)] * (likelihood.latent_dim - 2),
        likelihood,
        **options,
    )
    for latent in [*model.components, *model.activations]:
        latent.q_mu.assign(random.normal(size=(6, 1)))
        latent.q_sqrt.assign(0.5 * np.eye(6)[None])
    return model, (np.linspace(0, 0.01, 8)[:, None], random.normal(0, 0.5, (8, 1)))


@pytest.mark.parametrize("link", ["sigmoid", "softmax", ODD_LINKS[0]])
def test_predictions_agree_with_monte_carlo(link):
    tf.random.set_seed(0)
    model, (times, samples) = small_model(link)
    draws = model.predict_f_samples(times, 100_000)
    assert (
        draws.shape[1:] == model.predict_f_samples(times).shape == model.predict_f(times)[0].shape
    )
    signals = model.likelihood.conditional_mean(times, draws).numpy()
    mean, variance = model.predict_y(times)
    np.testing.assert_allclose(mean, signals.mean(axis=0), atol=0.02)
    np.testing.assert_allclose(variance, signals.var(axis=0) + 0.02, rtol=0.05)
    densities = np.exp(-((samples - signals) ** 2) / 0.04) / np.sqrt(0.04 * np.pi)
    expected = np.log(densities.mean(axis=0)[:, 0])
    np.testing.assert_allclose(model.predict_log_density((times, samples)), expected, atol=0.06)


def test_the_bound_is_the_mean_of_its_minibatches():
    (whole, (times, samples)), (batched, _) = (
        small_model("sigmoid"),
        small_model("sigmoid", num_data=8),
    )
    halves = [batched.elbo((times[start::2], samples[start::2])) for start in (0, 1)]
    assert np.mean(halves) == pytest.approx(float(whole.elbo((times, samples))))


def test_a_full_covariance_is_refused():
    model, (times, _) = small_model("sigmoid")
    for method in (model.predict_f, model.predict_y):
        with pytest.raises(NotImplementedError, match="does not support full covariances"):
            method(times, full_cov=True)
