"""GPflow likelihoods for y = Σ_m φ_m(g) w_m + noise, with M sources.

The latent processes are ordered as the components w_1 … w_M, followed by the G processes g.
"""

import abc
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations, combinations_with_replacement
from typing import Any

import gpflow
import numpy as np
import tensorflow as tf
from gpflow.base import TensorType
from gpflow.quadrature.gauss_hermite import ndgh_points_and_weights
from gpflow.utilities.parameter_or_function import (
    ConstantOrFunction,
    evaluate_parameter_or_function,
    prepare_parameter_or_function,
)

from pitchprior.core.quadrature import HERMITE_POINTS, JOINT_POINTS, hermite_rule, joint_rule
from pitchprior.gp import softmax

_DENSITY_POINTS = 1024  # quadrature nodes; a density is far less smooth in g than a moment is
Columns = list[tf.Tensor]  # one tensor for each latent or source
Pairs = dict[tuple[int, int], tf.Tensor]  # one tensor for each pair of sources m ≤ n


class ModulatedLikelihood(gpflow.likelihoods.QuadratureLikelihood, abc.ABC):
    """Base class of the likelihoods. It integrates out w in closed form, given the moments of φ.

    A subclass defines `link` and `moments`. The built-in ones also take `product_points`, which
    selects Gauss-Hermite quadrature over g alone. The log density is quadratic in w, so this gives
    the same result as `joint_points` at a fraction of the cost.

    Args:
        sources: the number of components w.
        gates: the number of latent processes g.
        variance: the noise variance, as a number or a GPflow function of time.
        joint_points: if given, the variational expectations use Gauss-Hermite quadrature over w and
            g jointly, with this many points per dimension, as in the authors' code.
    """

    def __init__(
        self, sources: int, gates: int, variance: ConstantOrFunction, joint_points: int | None
    ) -> None:
        latents = sources + gates
        quadrature = gpflow.quadrature.NDiagGHQuadrature(latents, joint_points or 1)
        super().__init__(1, latents, 1, quadrature=quadrature)
        self.sources = sources
        self.variance = prepare_parameter_or_function(variance, lower_bound=1e-12)
        self._joint = joint_points is not None

    @abc.abstractmethod
    def link(self, g: TensorType) -> tf.Tensor:
        """Map the latent values g [..., G] to the activations φ [..., M]."""

    @abc.abstractmethod
    def moments(self, mean: TensorType, variance: TensorType) -> tuple[tf.Tensor, tf.Tensor]:
        """Return E[φ], [..., M], and E[φ φᵀ], [..., M, M], for independent Gaussian g [..., G]."""

    def _moments_by_source(self, means: Columns, variances: Columns) -> tuple[Columns, Pairs]:
        """Return `moments` as a tensor per source and per pair, since short last axes are slow."""
        first, second = self.moments(tf.stack(means, axis=-1), tf.stack(variances, axis=-1))
        return tf.unstack(first, axis=-1), {(m, n): second[..., m, n] for m, n in self._pairs()}

    def _pairs(self) -> Iterable[tuple[int, int]]:
        return combinations_with_replacement(range(self.sources), 2)

    def _noise(self, X: TensorType) -> tf.Tensor:
        noise = evaluate_parameter_or_function(self.variance, X)
        return tf.broadcast_to(noise, tf.shape(X))

    def _conditional_mean(self, X: TensorType, F: TensorType) -> tf.Tensor:
        sources = self.link(F[..., self.sources :]) * F[..., : self.sources]
        return tf.reduce_sum(sources, axis=-1, keepdims=True)

    def _conditional_variance(self, X: TensorType, F: TensorType) -> tf.Tensor:
        return self._noise(X) + tf.zeros_like(F[..., :1])

    def _log_prob(self, X: TensorType, F: TensorType, Y: TensorType) -> tf.Tensor:
        return gpflow.logdensities.gaussian(Y, self._conditional_mean(X, F), self._noise(X))[..., 0]

    def _predict_mean_and_var(
        self, X: TensorType, Fmu: TensorType, Fvar: TensorType
    ) -> tuple[tf.Tensor, tf.Tensor]:
        mean, variance = self._signal_moments(tf.unstack(Fmu, axis=-1), tf.unstack(Fvar, axis=-1))
        return mean[..., None], variance[..., None] + self._noise(X)

    def _signal_moments(self, means: Columns, variances: Columns) -> tuple[tf.Tensor, tf.Tensor]:
        """Return the mean and variance of the noiseless signal Σ φ w."""
        count = self.sources
        first, second = self._moments_by_source(means[count:], variances[count:])
        mean = tf.add_n([first[m] * means[m] for m in range(count)])
        square = tf.add_n(
            [second[m, m] * (tf.square(means[m]) + variances[m]) for m in range(count)]
            + [2 * second[m, n] * means[m] * means[n] for m, n in combinations(range(count), 2)]
        )
        return mean, square - tf.square(mean)

    def _variational_expectations(
        self, X: TensorType, Fmu: TensorType, Fvar: TensorType, Y: TensorType
    ) -> tf.Tensor:
        return self.expectations_by_latent(
            X, tf.unstack(Fmu, axis=-1), tf.unstack(Fvar, axis=-1), Y
        )

    def expectations_by_latent(
        self, X: TensorType, means: Columns, variances: Columns, Y: TensorType
    ) -> tf.Tensor:
        """Compute `variational_expectations` from one tensor per latent, which is faster."""
        if self._joint:
            stacked = (tf.stack(each, axis=-1) for each in (means, variances))
            return super()._variational_expectations(X, *stacked, Y)
        noise, (mean, variance) = self._noise(X)[..., 0], self._signal_moments(means, variances)
        error = tf.square(Y[..., 0] - mean) + variance
        return -0.5 * (tf.math.log(2 * np.pi * noise) + error / noise)

    def _predict_log_density(
        self, X: TensorType, Fmu: TensorType, Fvar: TensorType, Y: TensorType
    ) -> tf.Tensor:
        """Integrate over g by quadrature. Given g, the predictive density is Gaussian."""
        count = self.sources
        g = _at_joint_nodes(Fmu[..., count:], Fvar[..., count:], _DENSITY_POINTS)
        activations = self.link(g)
        mean = tf.reduce_sum(activations * Fmu[..., None, :count], axis=-1)
        variance = tf.reduce_sum(activations**2 * Fvar[..., None, :count], axis=-1)
        densities = gpflow.logdensities.gaussian(Y, mean, variance + self._noise(X))
        return tf.reduce_logsumexp(densities, axis=-1) - np.log(g.shape[-2])


def _at_joint_nodes(mean: TensorType, variance: TensorType, points: int) -> tf.Tensor:
    return mean[..., None, :] + tf.sqrt(variance)[..., None, :] * joint_rule(mean.shape[-1], points)


def _at_nodes(mean: tf.Tensor, variance: tf.Tensor, points: int) -> Columns:
    """Return the values of one Gaussian latent at each of its Gauss-Hermite nodes."""
    deviation = tf.sqrt(variance)
    return [mean + node * deviation for node in hermite_rule(points)[0]]


def _weighted_sum(weights: Iterable[float], values: Iterable[tf.Tensor]) -> tf.Tensor:
    return tf.add_n([weight * value for weight, value in zip(weights, values)])


class ElementwiseLikelihood(ModulatedLikelihood):
    """The likelihood for any elementwise link, φ_m = f(g_m).

    E[φ] and E[φ²] are the 1-D Gauss-Hermite quadratures of the paper's appendix, with `points`
    nodes. `function` is f(g, xp), as in `pitchprior.Problem`; xp is TensorFlow's NumPy interface.
    `ModulatedLikelihood` describes the other arguments.
    """

    def __init__(
        self,
        function: Callable[[tf.Tensor, Any], tf.Tensor],
        sources: int,
        variance: ConstantOrFunction = 1e-3,
        *,
        points: int = HERMITE_POINTS,
        joint_points: int | None = None,
        product_points: int | None = None,
    ) -> None:
        super().__init__(sources, sources, variance, joint_points)
        self._function, self._points = function, product_points or points

    def link(self, g: TensorType) -> tf.Tensor:
        """Apply the link function to each entry of g, [..., M]."""
        return self._function(tf.convert_to_tensor(g), tf.experimental.numpy)

    def moments(self, mean: TensorType, variance: TensorType) -> tuple[tf.Tensor, tf.Tensor]:
        """Return E[φ] and E[φ φᵀ], by 1-D Gauss-Hermite quadrature over each g."""
        nodes, weights = hermite_rule(self._points)
        values = self.link(mean[..., None] + tf.sqrt(variance)[..., None] * nodes)
        first, square = (tf.reduce_sum(v * weights, axis=-1) for v in (values, values**2))
        return first, tf.linalg.set_diag(first[..., :, None] * first[..., None, :], square)

    def _moments_by_source(self, means: Columns, variances: Columns) -> tuple[Columns, Pairs]:
        if type(self).moments is not ElementwiseLikelihood.moments:  # a subclass overrides it
            return super()._moments_by_source(means, variances)
        weights = hermite_rule(self._points)[1]
        values = [[*map(self.link, _at_nodes(*g, self._points))] for g in zip(means, variances)]
        first = [_weighted_sum(weights, each) for each in values]
        squares = [_weighted_sum(weights, map(tf.square, each)) for each in values]
        second = {(m, n): squares[m] if m == n else first[m] * first[n] for m, n in self._pairs()}
        return first, second


class SigmoidLikelihood(ElementwiseLikelihood):
    """The likelihood of SIG, φ_m = sigmoid(g_m). It takes `ElementwiseLikelihood`'s keywords."""

    def __init__(self, sources: int, variance: ConstantOrFunction = 1e-3, **rule: Any) -> None:
        super().__init__(lambda g, _: tf.sigmoid(g), sources, variance, **rule)


class SoftmaxLikelihood(ModulatedLikelihood):
    """The likelihood of SOF, φ = softmax(g_0 … g_M). Source 0 is silence, and has no component.

    By default, the moments of φ use `points` quadrature nodes in all, or 4 (M + 1) if that is more.
    `ModulatedLikelihood` describes the other arguments.
    """

    def __init__(
        self,
        sources: int,
        variance: ConstantOrFunction = 1e-3,
        *,
        points: int = JOINT_POINTS,
        joint_points: int | None = None,
        product_points: int | None = None,
    ) -> None:
        super().__init__(sources, sources + 1, variance, joint_points)
        self._points, self._product_points = points, product_points

    def link(self, g: TensorType) -> tf.Tensor:
        """Return the softmax of g [..., 1 + M] without the silent source, [..., M]."""
        return tf.nn.softmax(g)[..., 1:]

    def moments(self, mean: TensorType, variance: TensorType) -> tuple[tf.Tensor, tf.Tensor]:
        """Return E[φ] and E[φ φᵀ], by quadrature over all g jointly."""
        if self._product_points:
            grid, weights = ndgh_points_and_weights(mean.shape[-1], self._product_points)
            values = self.link(mean[..., None, :] + tf.sqrt(variance)[..., None, :] * grid)
            weighted = values * weights
            return tf.reduce_sum(weighted, axis=-2), tf.matmul(weighted, values, transpose_a=True)
        values = self.link(_at_joint_nodes(mean, variance, self._points))
        second = tf.matmul(values, values, transpose_a=True) / values.shape[-2]
        return tf.reduce_mean(values, axis=-2), second

    def _moments_by_source(self, means: Columns, variances: Columns) -> tuple[Columns, Pairs]:
        """Use the fast path for a product grid, on which each exp(g) has only `points` values."""
        points = self._product_points
        if not points or type(self) is not SoftmaxLikelihood:
            return super()._moments_by_source(means, variances)
        top = tf.stop_gradient(tf.reduce_max(tf.stack(means), axis=0))
        powers = [tf.exp(_at_nodes(m - top, v, points)) for m, v in zip(means, variances)]
        first, second = _softmax_moments(tf.reshape(tf.stack(powers), [len(means), points, -1]))
        shaped = partial(tf.reshape, shape=tf.shape(top))
        rows = [tf.unstack(row) for row in tf.unstack(second)]
        by_source = [shaped(each) for each in tf.unstack(first)]
        return by_source, {(m, n): shaped(rows[m][n]) for m, n in self._pairs()}


@tf.custom_gradient
def _softmax_moments(powers: tf.Tensor) -> tuple[list[tf.Tensor], Callable[..., tf.Tensor]]:
    """Wrap `softmax.moments` as a TensorFlow op. Native ops would overflow the CPU cache."""
    (latents, points, _), weights = powers.shape, hermite_rule(powers.shape[1])[1]
    first, second = tf.numpy_function(softmax.moments, [powers, weights], [tf.float64] * 2)

    def gradient(*upstream: tf.Tensor) -> tf.Tensor:
        found = tf.numpy_function(softmax.gradient, [powers, weights, *upstream], tf.float64)
        return tf.ensure_shape(found, [latents, points, None])

    shapes = [latents - 1, None], [latents - 1, latents - 1, None]
    return [tf.ensure_shape(*each) for each in zip((first, second), shapes)], gradient


def likelihood_of(link: str | Callable[..., Any]) -> Callable[..., ModulatedLikelihood]:
    """Return the likelihood class for a `Problem`'s link. Call it like `SigmoidLikelihood`."""
    if callable(link):
        return partial(ElementwiseLikelihood, link)
    return {"sigmoid": SigmoidLikelihood, "softmax": SoftmaxLikelihood}[link]
