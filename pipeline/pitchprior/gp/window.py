"""The paper's inference: maximise the ELBO of one window by L-BFGS.

The ELBO is that of `ModulatedGP`, with evenly spaced inducing points. It is written as a function
of one flat parameter vector, so that threads can fit many windows with one traced graph.
"""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from threading import Lock
from typing import NamedTuple

import gpflow
import numpy as np
import tensorflow as tf
from cachetools import LRUCache, cached
from scipy.optimize import minimize
from tensorflow_probability import math as tfp_math

from pitchprior.core.arrays import Array
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.kernel import Kernel
from pitchprior.gp.kernels import MaternSpectralMixture
from pitchprior.gp.latents import FixedPrior, MarkovPrior, Variational, fixed_marginals
from pitchprior.gp.likelihoods import likelihood_of
from pitchprior.gp.projection import InducingGrid

# L-BFGS magnifies rounding until the notes change. With one thread per op, the order of a sum
# does not depend on the number of cores. Windows run in parallel instead.
with suppress(RuntimeError):  # the caller has started TensorFlow already
    tf.config.threading.set_intra_op_parallelism_threads(1)

_JOINT_POINTS = 5  # Gauss-Hermite points per dimension, as in the authors' code
_building = Lock()  # so that threads do not each build the same graph or prior


@dataclass(frozen=True)
class ActivationPrior:
    """The Matérn prior of each latent process g."""

    variance: float
    lengthscale_s: float
    order: float = 0.5  # or 1.5
    trained: bool = False  # whether to train the variance and length-scale; at order 0.5 only


@dataclass(frozen=True)
class WindowSettings:
    """Everything that defines a window's ELBO, except the audio and the components' kernels."""

    grid: InducingGrid
    link: str | Callable  # as in a `Problem`
    sources: int
    activation: ActivationPrior
    noise_variance: float
    joint: bool  # whether the Gauss-Hermite quadrature runs over w and g jointly
    points: int | None  # quadrature points per dimension; None selects the default rule
    whiten: bool


class WindowPosterior(NamedTuple):
    """The marginals of every latent process at every sample, and the ELBO's history."""

    mean: Array  # [samples, latents]: each w, then each g
    variance: Array
    bound: Array  # the ELBO after each iteration, in nats per sample


class WindowBound:
    """The ELBO of one window, as a function of a flat parameter vector.

    The vector holds `q_mu` and the lower triangle of `q_sqrt`, for each w and then each g. If the
    prior of g is trained, each g's unconstrained variance and length-scale follow.
    """

    def __init__(self, window: WindowSettings) -> None:
        self._window, points = window, window.points
        rule = {"product_points": points}
        if window.joint:
            rule = {"joint_points": points or _JOINT_POINTS}
        self.likelihood = likelihood_of(window.link)(window.sources, window.noise_variance, **rule)
        gpflow.set_trainable(self.likelihood, False)
        self._gates = self.likelihood.latent_dim - window.sources
        self._identity = tfp_math.fill_triangular_inverse(np.eye(len(window.grid.points))).numpy()
        self._traced = tf.function(self._evaluate, autograph=False)
        self._executor = "SINGLE_THREADED_EXECUTOR"  # has the least overhead for each operation

    def start(self, component_mean: Array | float = 0.0) -> Array:
        """Return the initial vector: q(u) = N(0, I), but with `component_mean` as each w's mean."""
        size, prior = len(self._window.grid.points), self._window.activation
        means = [component_mean] * self._window.sources + [0.0] * self._gates
        parts = [np.append(np.zeros(size) + mean, self._identity) for mean in means]
        values = np.array([prior.variance, prior.lengthscale_s] * self._gates * prior.trained)
        return np.concatenate([*parts, values + np.log(-np.expm1(-values))])  # inverse softplus

    def unpack(self, vector: tf.Tensor) -> tuple[list[Variational], list[MarkovPrior]]:
        """Split the vector into q(u) of every latent, and the Matérn-1/2 prior of every g."""
        size, prior = len(self._window.grid.points), self._window.activation
        sizes = [size, len(self._identity)] * self.likelihood.latent_dim
        *parts, raw = tf.split(vector, [*sizes, -1])
        posteriors = [
            Variational(mean, tfp_math.fill_triangular(root))
            for mean, root in zip(parts[::2], parts[1::2])
        ]
        fixed = tf.constant([prior.variance, prior.lengthscale_s] * self._gates, tf.float64)
        values = tf.unstack(tf.nn.softplus(raw) if prior.trained else fixed)
        return posteriors, [MarkovPrior(*pair) for pair in zip(values[::2], values[1::2])]

    def __call__(
        self, vector: Array, samples: Array, priors: Sequence[FixedPrior]
    ) -> tuple[float, Array, list[tf.Tensor], list[tf.Tensor]]:
        """Return the ELBO, its gradient, and each latent's marginal means and variances."""
        arguments = vector, samples, np.array([id(prior) for prior in priors])
        try:
            with tf.experimental.function_executor_type(self._executor):
                bound, gradient, mean, variance = self._traced(*arguments)
        except tf.errors.UnimplementedError:
            # A graph over 200 MB gets temporary variables, which only the default executor runs.
            self._executor = "DEFAULT"
            bound, gradient, mean, variance = self._traced(*arguments)
        return float(bound), gradient.numpy(), mean, variance

    def _evaluate(
        self, vector: tf.Tensor, samples: tf.Tensor, prior_ids: tf.Tensor
    ) -> tuple[tf.Tensor, ...]:
        grid = self._window.grid
        with tf.GradientTape() as tape:
            tape.watch(vector)
            posteriors, markov = self.unpack(vector)
            latents = [
                fixed_marginals(*each, grid) for each in zip(posteriors, tf.unstack(prior_ids))
            ]
            latents += [
                prior.marginals(q, grid, self._window.whiten)
                for q, prior in zip(posteriors[len(latents) :], markov)
            ]
            means, variances, divergences = map(list, zip(*latents))
            times = np.arange(grid.length)[:, None] / grid.rate
            fit = self.likelihood.expectations_by_latent(times, means, variances, samples[:, None])
            bound = tf.reduce_sum(fit) - tf.add_n(divergences)
        return bound, tape.gradient(bound, vector), means, variances

    def priors(self, kernels: Sequence[Kernel]) -> list[FixedPrior]:
        """Return the fixed prior of each w, then of each g unless it is Matérn-1/2 (Markov)."""
        fixed: list[Kernel | ActivationPrior] = [*kernels]
        if self._window.activation.order != 0.5:
            fixed += [self._window.activation] * self._gates
        return [_fixed_prior(each, self._window.grid, self._window.whiten) for each in fixed]


_window_bound = lru_cache(maxsize=4)(WindowBound)


def _by_value(kernel: Kernel | ActivationPrior, *others: Hashable) -> Hashable:
    return np.hstack([*vars(kernel).values()]).tobytes(), *others


# LOO on three pitches cycles through six priors. Each takes 21 MB with the authors' settings.
@cached(LRUCache(maxsize=8), key=_by_value)
def _fixed_prior(kernel: Kernel | ActivationPrior, grid: InducingGrid, whiten: bool) -> FixedPrior:
    if isinstance(kernel, ActivationPrior):
        matern = gpflow.kernels.Matern32(kernel.variance, kernel.lengthscale_s)
        return FixedPrior(matern, grid, whiten)
    return FixedPrior(MaternSpectralMixture.from_kernel(kernel), grid, whiten)


def fit_window(
    samples: Array,
    kernels: Sequence[Kernel],
    window: WindowSettings,
    iterations: int,
    *,
    start_at_samples: bool = False,
    draw: Draw = NO_DRAW,
) -> WindowPosterior:
    """Maximise one window's ELBO by L-BFGS. This function is thread-safe.

    Args:
        samples: the audio, at about unit peak, [window.grid.length].
        kernels: the kernel of each component w.
        window: the inducing points, the likelihood and the prior of g.
        iterations: the maximum number of L-BFGS iterations.
        start_at_samples: initialise each w's variational mean at the audio, instead of zero.
        draw: the repeated run, which perturbs the initial parameters in their last bits.

    Raises:
        ArithmeticError: or a ValueError, if the ELBO cannot be computed.
    """
    with _building:
        bound = _window_bound(window)
        priors = bound.priors(kernels)
    start = bound.start(samples[window.grid.points] if start_at_samples else 0.0)
    bounds: list[float] = []
    last_vector = start  # the point that was evaluated last
    marginals: list[list[tf.Tensor]] = []  # the means and variances at that point

    def loss(vector: Array) -> tuple[float, Array]:
        nonlocal last_vector, marginals
        value, gradient, *marginals = bound(vector, samples, priors)
        last_vector = vector.copy()
        return -value, -gradient

    result = minimize(
        loss,
        draw.nudged(start),
        jac=True,
        method="L-BFGS-B",
        callback=lambda intermediate_result: bounds.append(-intermediate_result.fun),
        options={"maxiter": iterations},
    )
    bounds += [-result.fun] * (iterations - len(bounds))
    if not np.array_equal(last_vector, result.x):  # a line search has failed
        loss(result.x)
    mean, variance = map(np.transpose, marginals)
    return WindowPosterior(mean, variance, np.array(bounds) / len(samples))
