"""The paper's inference: L-BFGS on the lower bound of one window.

The bound is that of `ModulatedGP`, with evenly spaced inducing points. It is written as a function
of one vector of parameters, so that windows can be fitted at once by one traced graph.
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

# L-BFGS turns rounding into different notes. On one thread, the order of a sum does not depend on
# the number of cores; windows share those instead.
with suppress(RuntimeError):  # the caller has started TensorFlow already
    tf.config.threading.set_intra_op_parallelism_threads(1)

_JOINT_POINTS = 5  # per dimension, as in the authors' code
_building = Lock()  # so that threads do not each build the same graph or prior


@dataclass(frozen=True)
class ActivationPrior:
    """The Matérn kernel of each g."""

    variance: float
    lengthscale_s: float
    order: float = 0.5  # or 1.5
    trained: bool = False  # its variance and length-scale, along with q; at order 0.5 only


@dataclass(frozen=True)
class WindowSettings:
    """All that defines a window's bound, but its samples and its components' kernels."""

    grid: InducingGrid
    link: str | Callable  # as in a `Problem`
    sources: int
    activation: ActivationPrior
    noise_variance: float
    joint: bool  # Gauss-Hermite over all latents at once
    points: int | None  # of the Gauss-Hermite rule, for each g
    whiten: bool


class WindowPosterior(NamedTuple):
    """q of every latent process at every sample, and the bound's progress."""

    mean: Array  # [samples, latents]: each w, then each g
    variance: Array
    bound: Array  # after each iteration, in nats per sample


class WindowBound:
    """The bound as a function of a vector of parameters.

    The vector holds q's mean and the lower triangle of its root, for each w and then each g. If
    they are trained, each g's variance and length-scale follow, before GPflow's softplus.
    """

    def __init__(self, window: WindowSettings) -> None:
        self._window, points = window, window.points
        rule = (
            {"joint_points": points or _JOINT_POINTS}
            if window.joint
            else {"product_points": points}
        )
        self.likelihood = likelihood_of(window.link)(window.sources, window.noise_variance, **rule)
        gpflow.set_trainable(self.likelihood, False)
        self._gates = self.likelihood.latent_dim - window.sources
        self._identity = tfp_math.fill_triangular_inverse(np.eye(len(window.grid.points))).numpy()
        self._traced = tf.function(self._evaluate, autograph=False)
        self._executor = "SINGLE_THREADED_EXECUTOR"  # has the least overhead for each operation

    def start(self, component_mean: Array | float = 0.0) -> Array:
        """GPflow's start: a mean of zero, or `component_mean` for each w, and the identity."""
        size, prior = len(self._window.grid.points), self._window.activation
        means = [component_mean] * self._window.sources + [0.0] * self._gates
        parts = [np.append(np.zeros(size) + mean, self._identity) for mean in means]
        values = np.array([prior.variance, prior.lengthscale_s] * self._gates * prior.trained)
        return np.concatenate([*parts, values + np.log(-np.expm1(-values))])

    def unpack(self, vector: tf.Tensor) -> tuple[list[Variational], list[MarkovPrior]]:
        """q of every latent, and the Matérn-1/2 prior of every g."""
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
        """The bound, its gradient, and each latent's mean and variance."""
        arguments = vector, samples, np.array([id(prior) for prior in priors])
        try:
            with tf.experimental.function_executor_type(self._executor):
                bound, gradient, mean, variance = self._traced(*arguments)
        except tf.errors.UnimplementedError:
            # TensorFlow gives a graph of over 200 MB temporary variables, which that one refuses.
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
        """Of each w, and of each g unless it is Markov."""
        smooth = [self._window.activation] * self._gates * (self._window.activation.order != 0.5)
        fixed: list[Kernel | ActivationPrior] = [*kernels, *smooth]
        return [_fixed_prior(each, self._window.grid, self._window.whiten) for each in fixed]


_window_bound = lru_cache(maxsize=4)(WindowBound)


def _by_value(kernel: Kernel | ActivationPrior, *others: Hashable) -> Hashable:
    return np.hstack([*vars(kernel).values()]).tobytes(), *others


# LOO on three pitches takes turns with six. Each is 21 MB in the paper.
@cached(LRUCache(maxsize=8), key=_by_value)
def _fixed_prior(kernel: Kernel | ActivationPrior, grid: InducingGrid, whiten: bool) -> FixedPrior:
    if isinstance(kernel, ActivationPrior):
        return FixedPrior(
            gpflow.kernels.Matern32(kernel.variance, kernel.lengthscale_s), grid, whiten
        )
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
    """Maximise one window's bound by L-BFGS. Threads may call this at once.

    Args:
        samples: at about unit peak, [window.grid.length].
        kernels: one for each source.
        window: the rest of the bound.
        iterations: of L-BFGS.
        start_at_samples: start each w's mean at the audio, and not at zero.
        draw: changes that start in its last bits.

    Raises:
        ArithmeticError: or a ValueError, if the bound cannot be computed.
    """
    with _building:
        bound = _window_bound(window)
        priors = bound.priors(kernels)
    start = bound.start(samples[window.grid.points] if start_at_samples else 0.0)
    bounds: list[float] = []
    last: tuple[Array, list[list[tf.Tensor]]] = (
        start,
        [],
    )  # the point last tried, and the marginals there

    def loss(vector: Array) -> tuple[float, Array]:
        nonlocal last
        value, gradient, *marginals = bound(vector, samples, priors)
        last = vector.copy(), marginals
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
    if not np.array_equal(last[0], result.x):  # a line search has failed
        loss(result.x)
    mean, variance = last[1]
    return WindowPosterior(
        np.transpose(mean), np.transpose(variance), np.array(bounds) / len(samples)
    )
