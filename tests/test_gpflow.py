"""The GPflow classes against independent answers, and the fast solver against them."""

import numpy as np
import pytest
from scipy.linalg import block_diag, solve_triangular

from pitchprior import gp
from pitchprior.core.kernel import Kernel
from pitchprior.gp.latents import MarkovPrior, Variational
from pitchprior.gp.likelihoods import LIKELIHOODS
from pitchprior.gp.projection import DenseProjection, InducingGrid, ToeplitzProjection
from pitchprior.gp.window import ActivationPrior, WindowBound, WindowSettings, gpflow, tf
from pitchprior.learners import ml, tm
from pitchprior.learners.shared import marginal
from pitchprior.waveform.engine import infer
from pitchprior.waveform.models import Problem
from pitchprior.waveform.settings import LbfgsSettings, WaveformSettings
from pitchprior.waveform.solver import Solver
from support import RATE
from test_kernel import ORDERS, dense


def two_kernels(order=0.5):
    return [
        Kernel([250, 500], [0.7, 0.3], [30, 60], order),
        Kernel([330, 505], [0.4, 0.6], [40, 25], order),
    ]


def random_marginals(latents):
    random = np.random.default_rng(0)
    return (
        np.zeros((5, 1)),
        random.normal(size=(5, latents)),
        random.uniform(0.05, 0.8, (5, latents)),
        random.normal(size=(5, 1)),
    )


@pytest.mark.parametrize("order", ORDERS)
def test_gpflow_kernel_matches_numpy_even_late_in_a_recording(order):
    kernel, times = two_kernels(order)[0], 3600 + np.arange(20)[:, None] / RATE
    converted = gp.MaternSpectralMixture.from_kernel(kernel)
    np.testing.assert_allclose(converted(times), kernel.covariance(times - times.T), atol=1e-9)
    np.testing.assert_allclose(converted(times, full_cov=False), 1)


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


class NoisePerBlock(gpflow.functions.Function):
    def __init__(self, noise, block_s):
        super().__init__()
        self.noise, self.block_s = noise, block_s

    def __call__(self, X):
        return tf.gather(self.noise, tf.cast(X / self.block_s + 1e-9, tf.int32))


def assign_whitened(latent, mean, band_factors):
    prior = gpflow.covariances.Kuu(latent.inducing_variable, latent.kernel, jitter=1e-12)
    root = np.linalg.cholesky(prior)
    factor = block_diag(*(np.tril(dense(band)) for band in band_factors))
    half = solve_triangular(root, np.linalg.inv(factor).T, lower=True)
    latent.q_mu.assign(solve_triangular(root, mean.reshape(-1, 1), lower=True))
    latent.q_sqrt.assign(np.linalg.cholesky(half @ half.T)[None])


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("link", LIKELIHOODS)
def test_fast_solver_and_gpflow_agree_on_the_bound_and_the_sources(link, order):
    settings, kernels = WaveformSettings(), two_kernels(order)
    times = np.arange(1280)[:, None] / RATE
    noise = 0.02 * np.random.default_rng(0).normal(size=times.shape)
    samples = 5 * times * np.sin(2 * np.pi * 250 * times) + 0.2 * np.cos(2100 * times) + noise
    solver = Solver(samples[:, 0], RATE, Problem(link, kernels, 2), settings)
    bounds = [solver.sweep() for _ in range(4)]
    assert bounds[-1] > bounds[0]

    knots = np.arange(5) * settings.block_s * settings.knot_blocks
    centres = (np.arange(16)[:, None] + 0.5) * settings.block_s
    slow = gpflow.kernels.Matern12(settings.activation_variance, settings.activation_lengthscale_s)
    converted = [gp.MaternSpectralMixture.from_kernel(kernel) for kernel in kernels]
    w, g = solver.components, solver.activations
    with gpflow.config.as_context(gpflow.config.Config(jitter=1e-12)):
        model = gp.ModulatedGP(
            [(kernel, gp.PartialStates(kernel, knots)) for kernel in converted],
            [(slow, centres)] * g.mean.shape[1],
            LIKELIHOODS[link](2, NoisePerBlock(solver.noise, settings.block_s)),
            block_s=settings.block_s,
        )
        for latent, own in zip(model.components, (slice(0, 2), slice(2, 4))):
            mean = np.concatenate([w.mean[own].real, w.mean[own].imag])
            assign_whitened(latent, mean, [*w.states.factor[own]] * 2)
        for latent, mean, factor in zip(model.activations, g.mean.T, g.states.factor):
            assign_whitened(latent, mean, [factor])
        assert float(model.elbo((times, samples))) == pytest.approx(bounds[-1], rel=1e-5)
        assert float(model.fixed_prior_elbo((times, samples))()) == pytest.approx(bounds[-1], 1e-5)
        sources = (g.expectations.first.T[..., None] * w.waveforms).reshape(2, -1)
        np.testing.assert_allclose(model.predict_sources(times), sources.T, atol=1e-6)


@pytest.mark.parametrize("model", ["sig", "sof"])
def test_lbfgs_raises_the_bound_and_finds_the_sounding_source(model):
    samples = np.sin(2 * np.pi * 250 * np.arange(1600) / RATE)
    lbfgs = LbfgsSettings(window_s=0.1, inducing_every=25, iterations=30)
    settings = WaveformSettings(solver="lbfgs", lbfgs=lbfgs)
    posterior = infer(samples, RATE, two_kernels(), model, settings)
    assert len(posterior.bound) == 30 and posterior.bound[-1] > posterior.bound[0]
    assert posterior.sources[0].std() > 5 * posterior.sources[1].std()


@pytest.mark.parametrize("seed", range(12))
def test_products_by_fft_equal_those_by_the_matrix(seed):
    random = np.random.default_rng(seed)
    spacing = int(random.integers(10, 16))
    length = spacing * int(random.integers(1, 9)) + [0, 1, 2, 7][seed % 4]
    grid = InducingGrid(length, spacing, RATE)
    by_lag = two_kernels(ORDERS[seed % 3])[0].covariance(
        np.arange(grid.period * spacing + 1) / RATE
    )
    fast, slow = ToeplitzProjection(by_lag, grid), DenseProjection(by_lag, grid)
    size = len(grid.points)
    weights, spread = random.normal(size=size), random.normal(size=(size, size))
    np.testing.assert_allclose(fast.apply(weights, spread), slow.apply(weights, spread), atol=1e-10)
    upstream = *random.normal(size=(2, length)), spread
    for found, expected in zip(fast.gradients(*upstream), slow.gradients(*upstream)):
        np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("link", "whiten", "activation"),
    [
        ("sigmoid", False, ActivationPrior(0.4, 0.01, trained=True)),  # as in the recipe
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
    likelihood = LIKELIHOODS[link](2, 0.1, joint_points=5)  # the authors' quadrature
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
    slope = tape.gradient(expected, vector).numpy()
    np.testing.assert_allclose(gradient, slope, rtol=1e-5, atol=1e-7 * np.abs(slope).max())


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


def test_the_markov_divergence_keeps_gpflows_jitter():
    random, grid = np.random.default_rng(0), InducingGrid(64, 10, RATE)
    values = 0.4, 1.0, random.normal(size=8), np.tril(random.normal(size=(8, 8)))
    variance, lengthscale, mean, root = variables = [tf.Variable(np.array(v)) for v in values]
    with tf.GradientTape(persistent=True) as tape:
        q = Variational(1 * mean, tf.linalg.band_part(root, -1, 0))
        found = MarkovPrior(variance, lengthscale).marginals(q, grid, whiten=False).divergence
        kuu = variance * tf.exp(-np.abs(grid.points[:, None] - grid.points) / RATE / lengthscale)
        kuu += gpflow.default_jitter() * np.eye(8)
        expected = gpflow.kullback_leiblers.gauss_kl(q.mean[:, None], q.root[None], kuu)
    assert float(found) == pytest.approx(float(expected), rel=1e-9)
    for variable in variables:
        np.testing.assert_allclose(*(tape.gradient(y, variable) for y in (found, expected)), 1e-7)


@pytest.mark.parametrize("order", ORDERS)
def test_marginal_likelihood_and_its_gradient_equal_those_of_gpflows_dense_model(order):
    kernel, segments = two_kernels(order)[0], np.random.default_rng(0).normal(size=(3, 40))
    data, vector = (np.arange(40)[:, None] / RATE, segments.T), marginal.unconstrained(kernel)

    def dense(vector):
        *partials, noise = marginal.constrained(vector)
        model = gpflow.models.GPR(data, gp.MaternSpectralMixture(*partials, order), None, noise)
        return float(model.log_marginal_likelihood())

    found, gradient = marginal.log_likelihood(vector, segments, RATE, order)
    expected = [(dense(vector + step) - dense(vector - step)) / 2e-5 for step in 1e-5 * np.eye(7)]
    np.testing.assert_allclose(marginal.constrained(vector)[2], kernel.decays)
    assert found == pytest.approx(dense(vector), rel=1e-9)
    np.testing.assert_allclose(gradient, expected, rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize("order", [0.5, 2.5])
def test_ml_moves_from_tm_to_the_true_partials(order):
    hz, amplitudes = np.array([262.0, 527.0, 793.0]), np.array([1.0, 0.2, 0.5])
    samples = amplitudes @ np.sin(2 * np.pi * np.outer(hz, np.arange(8000) / RATE))
    samples += 0.02 * np.random.default_rng(0).normal(size=8000)
    assert np.abs(tm.learn(samples, RATE, 60, partials=3).frequencies - hz).max() > 1.5
    kernel = ml.learn(samples, RATE, 60, partials=3, order=order, segment_s=0.016)
    np.testing.assert_allclose(kernel.frequencies, hz, atol=0.5)
    assert np.argsort(kernel.variances).tolist() == [1, 2, 0]
