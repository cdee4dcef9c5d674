"""One latent process of a window: from q(u) to its marginals at every sample, and its KL term.

These are the numbers of `SVGP.predict_f` and `SVGP.prior_kl`, for the two kinds of prior in the
paper's model. Shapes: N samples, M inducing points.
"""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakValueDictionary

import gpflow
import numpy as np
import tensorflow as tf
from scipy.linalg import lapack

from pitchprior.core.arrays import Array
from pitchprior.gp.projection import DenseProjection, InducingGrid, Projection, ToeplitzProjection

# The FFT's relative error is about ε · cond(Kuu)², so beyond this the matrix is used.
_MAX_CONDITION = 1e6


class Variational(NamedTuple):
    """q(u) = N(mean, root rootᵀ), as `q_mu` and `q_sqrt` of an SVGP."""

    mean: tf.Tensor  # [M]
    root: tf.Tensor  # [M, M], lower triangular


class Marginals(NamedTuple):
    """q of one latent process at every sample."""

    mean: tf.Tensor  # [N]
    variance: tf.Tensor  # [N]
    divergence: tf.Tensor  # KL(q(u) ‖ p(u))


class FixedPrior:
    """A process whose stationary kernel is not trained, so that its tables are made once.

    A graph names it by `id()`. So one traced graph serves every kernel, and copies no table.
    """

    def __init__(self, kernel: gpflow.kernels.Kernel, grid: InducingGrid, whiten: bool) -> None:
        lags = np.arange(grid.period * grid.spacing + 1)[:, None] / grid.rate
        by_lag, points = kernel(lags, lags[:1]).numpy()[:, 0], grid.points
        kuu = by_lag[np.abs(points[:, None] - points)]
        kuu += gpflow.default_jitter() * np.eye(len(points))
        whitening = np.linalg.inv(np.linalg.cholesky(kuu)).T
        by_fft = np.linalg.cond(kuu) < _MAX_CONDITION
        self.kfu: Projection = (ToeplitzProjection if by_fft else DenseProjection)(by_lag, grid)
        self._whiten = whiten
        self._to_weights = whitening if whiten else whitening @ whitening.T
        self._log_det = 0.0 if whiten else -2 * np.log(whitening.diagonal()).sum()
        self._leftover = by_lag[0] - self.kfu.apply(np.zeros(len(points)), whitening)[1]
        _fixed_priors[id(self)] = self

    def forward(self, mean: Array, root: Array) -> tuple[Array, ...]:
        """The marginals, the prior's part of 2 KL, and two results that `backward` needs."""
        weights, spread = self._to_weights @ mean, self._to_weights @ root
        at_samples, explained = self.kfu.apply(weights, spread)
        scaled_mean, scaled_root = (mean, root) if self._whiten else (weights, spread)
        prior_term = np.array(mean @ scaled_mean + np.vdot(root, scaled_root) + self._log_det)
        return at_samples, self._leftover + explained, prior_term, weights, spread

    def backward(self, *values: Array) -> tuple[Array, Array]:
        """The gradients in q's mean and root."""
        mean, root, weights, spread, of_mean, of_variance, of_prior_term = values
        of_weights, of_spread = self.kfu.gradients(of_mean, of_variance, spread)
        scaled_mean, scaled_root = (mean, root) if self._whiten else (weights, spread)
        return (
            self._to_weights.T @ of_weights + 2 * of_prior_term * scaled_mean,
            self._to_weights.T @ of_spread + 2 * of_prior_term * scaled_root,
        )


_fixed_priors: WeakValueDictionary[int, FixedPrior] = WeakValueDictionary()


def fixed_marginals(q: Variational, prior_id: tf.Tensor, grid: InducingGrid) -> Marginals:
    """Under the `FixedPrior` with this id, which the caller keeps alive."""

    def call(method: Callable, inputs: list[tf.Tensor], shapes: list) -> list[tf.Tensor]:
        results = tf.numpy_function(
            lambda key, *arrays: method(_fixed_priors[key], *arrays),
            [prior_id, *inputs],
            [tf.float64] * len(shapes),
        )
        return [tf.ensure_shape(result, shape) for result, shape in zip(results, shapes)]

    @tf.custom_gradient
    def marginals(mean: tf.Tensor, root: tf.Tensor) -> tuple[list[tf.Tensor], Callable]:
        like_q = [mean.shape, root.shape]
        shapes = [[grid.length], [grid.length], [], *like_q]
        *results, weights, spread = call(FixedPrior.forward, [mean, root], shapes)
        kept = [mean, root, weights, spread]
        return results, lambda *gradients: call(FixedPrior.backward, [*kept, *gradients], like_q)

    mean, variance, prior_term = marginals(*q)
    return Marginals(mean, variance, _divergence(q, prior_term))


class MarkovPrior(NamedTuple):
    """A Matérn-1/2 process, whose values depend only on the inducing points on either side."""

    variance: tf.Tensor
    lengthscale_s: tf.Tensor

    def marginals(self, q: Variational, grid: InducingGrid, whiten: bool) -> Marginals:
        """The moments of `q` at every sample, in O(N + M²) unless it is whitened."""
        step = 1 / (grid.rate * self.lengthscale_s)  # a sample, in length-scales
        gaps = np.diff(grid.points).astype(float)
        # Each inducing value is `carried` times the one before, plus noise of variance `fresh`.
        carried = tf.concat([np.zeros(1), tf.exp(-step * gaps)], axis=0)
        fresh = self.variance * (1 - tf.square(carried))
        mean, root = q
        if whiten:
            lags = np.abs(grid.points[:, None] - grid.points).astype(float)
            factor = tf.linalg.band_part(tf.exp(-step * lags), -1, 0) * tf.sqrt(fresh)
            mean, root = tf.linalg.matvec(factor, mean), factor @ root
        own = tf.reduce_sum(tf.square(root), axis=1)
        shared = tf.reduce_sum(root * tf.roll(root, 1, axis=0), axis=1)  # with the one before
        mean_before, own_before = tf.roll(mean, 1, axis=0), tf.roll(own, 1, axis=0)
        if whiten:
            prior_term = tf.reduce_sum(tf.square(q.mean)) + tf.reduce_sum(tf.square(q.root))
        else:
            beside = -carried / fresh  # Kuu⁻¹ is tridiagonal; this is entry (i, i - 1)
            diagonal = 1 / fresh - tf.roll(carried * beside, -1, axis=0)
            prior_term = _jittered_term(diagonal, beside, *q) + tf.reduce_sum(tf.math.log(fresh))

        means = tf.stack([mean_before, mean], axis=1)  # of each interval's two ends
        covariances = tf.stack([own_before, own, 2 * shared], axis=1)
        even = self._between(means[1:-1], covariances[1:-1], step, grid.spacing, grid.spacing)
        last = self._between(means[-1:], covariances[-1:], step, gaps[-1], gaps[-1] + 1)
        at_samples, variance = (tf.concat(pair, axis=0) for pair in zip(even, last))
        return Marginals(at_samples, variance, _divergence(q, prior_term))

    def _between(
        self, means: tf.Tensor, covariances: tf.Tensor, step: tf.Tensor, gap: float, count: float
    ) -> tuple[tf.Tensor, tf.Tensor]:
        """The mean and variance at the first `count` samples of intervals that are `gap` long."""
        offsets = np.arange(count, dtype=float)
        near, far = tf.exp(-step * offsets), tf.exp(-step * (gap - offsets))
        scale = 1 - tf.square(near * far)
        left, right = near * (1 - tf.square(far)) / scale, far * (1 - tf.square(near)) / scale
        variance = covariances @ tf.stack([left * left, right * right, left * right])
        variance += self.variance * (1 - left * near - right * far)
        return tf.reshape(means @ tf.stack([left, right]), [-1]), tf.reshape(variance, [-1])


@tf.custom_gradient
def _jittered_term(*inputs: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], list[tf.Tensor]]]:
    """E[uᵀ (Kuu + ε I)⁻¹ u] + log |I + ε Q|, from the two diagonals of Q = Kuu⁻¹ and from q.

    GPflow's jitter ε is a thousandth of the paper's least eigenvalue, which is enough to move F.
    """
    jitter = gpflow.default_jitter()

    def with_gradients(diagonal: Array, beside: Array, mean: Array, root: Array) -> list[Array]:
        columns = np.column_stack([mean, root])
        # (Kuu + ε I)⁻¹ = Q (I + ε Q)⁻¹, and the second factor is tridiagonal too.
        pivots, factor, _ = lapack.dpttrf(1 + jitter * diagonal, jitter * beside[1:])
        solved, inverse = (
            lapack.dpttrs(pivots, factor, b)[0] for b in (columns, np.eye(len(mean)))
        )
        scaled = diagonal[:, None] * solved
        scaled[1:] += beside[1:, None] * solved[:-1]
        scaled[:-1] += beside[1:, None] * solved[1:]
        of_diagonal = np.einsum("ij,ij->i", solved, solved) + jitter * inverse.diagonal()
        of_beside = np.einsum("ij,ij->i", solved[1:], solved[:-1]) + jitter * inverse.diagonal(1)
        value = np.array(np.einsum("ij,ij", columns, scaled) + np.log(pivots).sum())
        return [
            value,
            of_diagonal,
            np.append(0, 2 * of_beside),
            2 * scaled[:, 0],
            2 * scaled[:, 1:],
        ]

    value, *gradients = tf.numpy_function(with_gradients, inputs, [tf.float64] * 5)
    shaped = [tf.ensure_shape(gradient, each.shape) for gradient, each in zip(gradients, inputs)]
    return tf.ensure_shape(value, []), lambda upstream: [upstream * each for each in shaped]


def _divergence(q: Variational, prior_term: tf.Tensor) -> tf.Tensor:
    """KL(q ‖ p), given `prior_term` = E[uᵀ Kuu⁻¹ u] + log |Kuu|."""
    log_det = tf.reduce_sum(tf.math.log(tf.square(tf.linalg.diag_part(q.root))))
    return (prior_term - q.root.shape[0] - log_det) / 2
