"""The marginals of q(f) at every sample, and the KL term, for one latent process of a window.

The results equal `SVGP.predict_f` and `SVGP.prior_kl`, but exploit the structure of the two priors
in the paper's model. Shapes: N samples, M inducing points.
"""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakValueDictionary

import gpflow
import numpy as np
import tensorflow as tf
from scipy.linalg import lapack

from pitchprior.core.arrays import Array
from pitchprior.gp.projection import DenseProjection, InducingGrid, ToeplitzProjection

# The FFT's relative error is about ε · cond(Kuu)², so above this limit Kfu is a dense matrix.
_MAX_CONDITION = 1e6


class Variational(NamedTuple):
    """The variational distribution q(u) = N(mean, root rootᵀ): an SVGP's `q_mu` and `q_sqrt`."""

    mean: tf.Tensor  # [M]
    root: tf.Tensor  # [M, M], lower triangular


class Marginals(NamedTuple):
    """The marginals of q(f) at every sample, and the KL term, for one latent process f."""

    mean: tf.Tensor  # [N]
    variance: tf.Tensor  # [N]
    divergence: tf.Tensor  # KL(q(u) ‖ p(u))


class FixedPrior:
    """A prior whose stationary kernel is not trained, so Kuu and Kfu are computed only once.

    The TensorFlow graph refers to a prior by its `id()`. One traced graph therefore serves every
    kernel, and holds no copy of the matrices.
    """

    def __init__(self, kernel: gpflow.kernels.Kernel, grid: InducingGrid, whiten: bool) -> None:
        lags = np.arange(grid.period * grid.spacing + 1)[:, None] / grid.rate
        by_lag, points = kernel(lags, lags[:1]).numpy()[:, 0], grid.points
        kuu = by_lag[np.abs(points[:, None] - points)]
        kuu += gpflow.default_jitter() * np.eye(len(points))
        whitening = np.linalg.inv(np.linalg.cholesky(kuu)).T
        by_fft = np.linalg.cond(kuu) < _MAX_CONDITION
        self.kfu = (ToeplitzProjection if by_fft else DenseProjection)(by_lag, grid)
        self._whiten = whiten
        self._to_weights = whitening if whiten else whitening @ whitening.T
        self._log_det = 0.0 if whiten else -2 * np.log(whitening.diagonal()).sum()
        self._conditional_variance = by_lag[0] - self.kfu.apply(np.zeros(len(points)), whitening)[1]
        _fixed_priors[id(self)] = self

    def forward(self, mean: Array, root: Array) -> tuple[Array, ...]:
        """Compute the marginal mean and variance [N], and E[uᵀ Kuu⁻¹ u] + log |Kuu|.

        Also returns Kuu⁻¹ times the unwhitened mean and root of q(u), which `backward` reuses.
        """
        weights, spread = self._to_weights @ mean, self._to_weights @ root
        at_samples, explained = self.kfu.apply(weights, spread)
        scaled_mean, scaled_root = (mean, root) if self._whiten else (weights, spread)
        prior_term = np.array(mean @ scaled_mean + np.vdot(root, scaled_root) + self._log_det)
        return at_samples, self._conditional_variance + explained, prior_term, weights, spread

    def backward(self, *values: Array) -> tuple[Array, Array]:
        """Backpropagate through `forward`. Returns the gradients for the mean and root of q(u)."""
        mean, root, weights, spread, grad_mean, grad_variance, grad_prior_term = values
        grad_weights, grad_spread = self.kfu.gradients(grad_mean, grad_variance, spread)
        scaled_mean, scaled_root = (mean, root) if self._whiten else (weights, spread)
        return (
            self._to_weights.T @ grad_weights + 2 * grad_prior_term * scaled_mean,
            self._to_weights.T @ grad_spread + 2 * grad_prior_term * scaled_root,
        )


_fixed_priors: WeakValueDictionary[int, FixedPrior] = WeakValueDictionary()


def fixed_marginals(q: Variational, prior_id: tf.Tensor, grid: InducingGrid) -> Marginals:
    """Compute the marginals under the `FixedPrior` with this id. The caller must keep it alive."""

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
    """A Matérn-1/2 prior. It is Markov, so f(t) depends only on the adjacent inducing points."""

    variance: tf.Tensor
    lengthscale_s: tf.Tensor

    def marginals(self, q: Variational, grid: InducingGrid, whiten: bool) -> Marginals:
        """Compute the marginals at every sample. The cost is O(N + M²) if `q` is not whitened."""
        step = 1 / (grid.rate * self.lengthscale_s)  # one sample period, in length-scales
        gaps = np.diff(grid.points).astype(float)
        # State-space form: u[i] = transition[i] u[i - 1] + noise of variance innovation[i].
        transition = tf.concat([np.zeros(1), tf.exp(-step * gaps)], axis=0)
        innovation = self.variance * (1 - tf.square(transition))
        mean, root = q
        if whiten:
            lags = np.abs(grid.points[:, None] - grid.points).astype(float)
            factor = tf.linalg.band_part(tf.exp(-step * lags), -1, 0) * tf.sqrt(innovation)
            mean, root = tf.linalg.matvec(factor, mean), factor @ root
        var = tf.reduce_sum(tf.square(root), axis=1)  # Var(u[i])
        cov = tf.reduce_sum(root * tf.roll(root, 1, axis=0), axis=1)  # Cov(u[i], u[i - 1])
        mean_before, var_before = tf.roll(mean, 1, axis=0), tf.roll(var, 1, axis=0)
        if whiten:
            prior_term = tf.reduce_sum(tf.square(q.mean)) + tf.reduce_sum(tf.square(q.root))
        else:
            below = -transition / innovation  # Kuu⁻¹ is tridiagonal; this is entry (i, i - 1)
            diagonal = 1 / innovation - tf.roll(transition * below, -1, axis=0)
            prior_term = _jittered_term(diagonal, below, *q)
            prior_term += tf.reduce_sum(tf.math.log(innovation))  # log |Kuu|

        means = tf.stack([mean_before, mean], axis=1)  # at the two ends of each interval
        covariances = tf.stack([var_before, var, 2 * cov], axis=1)
        even = self._between(means[1:-1], covariances[1:-1], step, grid.spacing, grid.spacing)
        last = self._between(means[-1:], covariances[-1:], step, gaps[-1], gaps[-1] + 1)
        at_samples, variance = (tf.concat(pair, axis=0) for pair in zip(even, last))
        return Marginals(at_samples, variance, _divergence(q, prior_term))

    def _between(
        self, means: tf.Tensor, covariances: tf.Tensor, step: tf.Tensor, gap: float, count: float
    ) -> tuple[tf.Tensor, tf.Tensor]:
        """Return the mean and variance at the first `count` samples of intervals `gap` long."""
        offsets = np.arange(count, dtype=float)
        near, far = tf.exp(-step * offsets), tf.exp(-step * (gap - offsets))
        scale = 1 - tf.square(near * far)
        left, right = near * (1 - tf.square(far)) / scale, far * (1 - tf.square(near)) / scale
        variance = covariances @ tf.stack([left * left, right * right, left * right])
        variance += self.variance * (1 - left * near - right * far)
        return tf.reshape(means @ tf.stack([left, right]), [-1]), tf.reshape(variance, [-1])


@tf.custom_gradient
def _jittered_term(*inputs: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], list[tf.Tensor]]]:
    """Compute E[uᵀ (Kuu + ε I)⁻¹ u] + log |I + ε Q|, where Q = Kuu⁻¹ and ε is GPflow's jitter.

    The inputs are the diagonal and subdiagonal of Q, then the mean and root of q(u). With the
    authors' settings, ε is a thousandth of Kuu's smallest eigenvalue: enough to change F-measures.
    """
    jitter = gpflow.default_jitter()

    def with_gradients(diagonal: Array, below: Array, mean: Array, root: Array) -> list[Array]:
        columns = np.column_stack([mean, root])
        # (Kuu + ε I)⁻¹ = Q (I + ε Q)⁻¹, and the second factor is tridiagonal too.
        pivots, factor, _ = lapack.dpttrf(1 + jitter * diagonal, jitter * below[1:])
        solved, inverse = (
            lapack.dpttrs(pivots, factor, b)[0] for b in (columns, np.eye(len(mean)))
        )
        scaled = diagonal[:, None] * solved
        scaled[1:] += below[1:, None] * solved[:-1]
        scaled[:-1] += below[1:, None] * solved[1:]
        grad_diagonal = np.einsum("ij,ij->i", solved, solved) + jitter * inverse.diagonal()
        grad_below = np.einsum("ij,ij->i", solved[1:], solved[:-1]) + jitter * inverse.diagonal(1)
        value = np.array(np.einsum("ij,ij", columns, scaled) + np.log(pivots).sum())
        grad_below = np.append(0, 2 * grad_below)
        return [value, grad_diagonal, grad_below, 2 * scaled[:, 0], 2 * scaled[:, 1:]]

    value, *gradients = tf.numpy_function(with_gradients, inputs, [tf.float64] * 5)
    shaped = [tf.ensure_shape(gradient, each.shape) for gradient, each in zip(gradients, inputs)]
    return tf.ensure_shape(value, []), lambda upstream: [upstream * each for each in shaped]


def _divergence(q: Variational, prior_term: tf.Tensor) -> tf.Tensor:
    """Return KL(q(u) ‖ p(u)), given `prior_term` = E[uᵀ Kuu⁻¹ u] + log |Kuu|."""
    log_det = tf.reduce_sum(tf.math.log(tf.square(tf.linalg.diag_part(q.root))))
    return (prior_term - q.root.shape[0] - log_det) / 2
