"""Kernel parameters by maximum marginal likelihood of a waveform."""

from collections.abc import Callable

import gpflow
import numpy as np
import tensorflow as tf
import tensorflow_probability as tfp
from scipy.fft import irfft, rfft
from scipy.linalg import lapack, toeplitz

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import MATERN_POLYNOMIALS, Kernel
from pitchprior.core.threads import OneBlasThread
from pitchprior.gp.kernels import MaternSpectralMixture
from pitchprior.gp.threads import use_one_thread_per_operation

use_one_thread_per_operation()
_DECAY_RANGE = (0.5, 2000.0)  # 1/s; beyond it a term is a pure tone or white noise
_FREQUENCY_UNIT_HZ = 5.0  # makes a frequency's curvature like that of the log parameters


class _ToeplitzGPR(gpflow.models.GPR):
    """On even times, K is Toeplitz: its first column gives the density and its gradient."""

    def log_marginal_likelihood(self) -> tf.Tensor:
        (times, draws), kernel = self.data, self.kernel
        lags = times - times[0]  # [N, 1], against the partials
        polynomial = [np.float64(c) for c in MATERN_POLYNOMIALS[kernel.order][::-1]]
        envelopes = tf.math.polyval(polynomial, kernel.decays * lags) * tf.exp(
            -kernel.decays * lags
        )
        terms = kernel.variances * envelopes * tf.cos(2 * np.pi * kernel.frequencies * lags)
        column = tf.reduce_sum(terms, axis=1) + self.likelihood.variance * np.eye(len(times))[0]

        @tf.custom_gradient
        def log_density(column: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], tf.Tensor]]:
            value, gradient = tf.numpy_function(_log_density, [column, draws], [tf.float64] * 2)
            return tf.reshape(value, []), lambda scale: scale * tf.reshape(gradient, column.shape)

        return log_density(column)


def _log_density(column: Array, draws: Array) -> tuple[Array, Array]:
    """log N(draws | 0, K) over the columns of `draws`, and its gradient in K's first `column`.

    The gradient in K is (α αᵀ - count K⁻¹) / 2, with α = K⁻¹ draws. Only its sum along each
    diagonal is needed, and the Gohberg-Semencul formula gives that of K⁻¹ from its first column.
    """
    size, count = draws.shape
    factor, failed = lapack.dpotrf(toeplitz(column), lower=True)
    if failed:
        return np.array(np.nan), np.zeros(size)
    solved, _ = lapack.dpotrs(factor, np.hstack([np.eye(size, 1), draws]), lower=True)
    first, weights = solved[:, 0], solved[:, 1:]
    log_det = 2 * np.log(factor.diagonal()).sum()
    value = -(np.vdot(draws, weights) + count * (log_det + size * np.log(2 * np.pi))) / 2

    lags = np.arange(size)
    plain, ramped = (
        np.correlate(first, each, "full")[size - 1 :] for each in (first, lags * first)
    )
    inverse_sums = ((size - lags) * plain - 2 * ramped) / first[0]
    outer_sums = irfft((np.abs(rfft(weights.T, 2 * size)) ** 2).sum(axis=0))[:size]
    return np.array(value), (outer_sums - count * inverse_sums) * np.where(lags, 1.0, 0.5)


def regression(segments: Array, rate: int, start: Kernel) -> gpflow.models.GPR:
    """Exact GP regression in which the rows of `segments` are independent draws."""
    kernel = MaternSpectralMixture.from_kernel(start)
    bounded = tfp.bijectors.Sigmoid(*(np.float64(limit) for limit in _DECAY_RANGE))
    decays = np.clip(start.decays, 1.01 * _DECAY_RANGE[0], 0.99 * _DECAY_RANGE[1])
    kernel.decays = gpflow.Parameter(decays, transform=bounded)
    scale = tfp.bijectors.Scale(np.float64(_FREQUENCY_UNIT_HZ))
    kernel.frequencies = gpflow.Parameter(start.frequencies, transform=scale)
    times = np.arange(segments.shape[1])[:, None] / rate
    return _ToeplitzGPR((times, segments.T), kernel, noise_variance=0.01)


def maximise(segments: Array, rate: int, start: Kernel, iterations: int) -> Kernel:
    """Run L-BFGS on every frequency, variance and decay, and on the noise."""
    model = regression(segments, rate, start)
    with OneBlasThread():  # for the same reason as TensorFlow's one
        result = gpflow.optimizers.Scipy().minimize(
            lambda: model.training_loss() / segments.size,
            model.trainable_variables,
            tf_fun_args={"autograph": False},
            options={"maxiter": iterations},
        )
    if not np.isfinite(result.fun):
        raise ArithmeticError("the marginal likelihood is not finite")
    return model.kernel.to_kernel()
