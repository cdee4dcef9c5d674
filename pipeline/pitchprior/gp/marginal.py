"""Kernel parameters by maximum marginal likelihood of a waveform."""

import gpflow
import numpy as np
import tensorflow as tf
import tensorflow_probability as tfp
from gpflow.base import TensorType

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.gp.kernels import MaternSpectralMixture

_DECAY_RANGE = (0.5, 2000.0)  # 1/s; beyond it a term is a pure tone or white noise
_FREQUENCY_UNIT_HZ = 5.0  # makes a frequency's curvature like that of the log parameters


class _OnGrid(MaternSpectralMixture):
    """On regular times K is Toeplitz, so N kernel values fill its N² entries."""

    def K(self, X: TensorType, X2: TensorType | None = None) -> tf.Tensor:
        index = tf.range(tf.shape(X)[0])
        return tf.gather(self.at_lags(X[:, 0] - X[0, 0]), tf.abs(index[:, None] - index))


def regression(segments: Array, rate: int, start: Kernel) -> gpflow.models.GPR:
    """Exact GP regression in which the rows of `segments` are independent draws."""
    kernel = _OnGrid.from_kernel(start)
    bounded = tfp.bijectors.Sigmoid(*(np.float64(limit) for limit in _DECAY_RANGE))
    decays = np.clip(start.decays, 1.01 * _DECAY_RANGE[0], 0.99 * _DECAY_RANGE[1])
    kernel.decays = gpflow.Parameter(decays, transform=bounded)
    scale = tfp.bijectors.Scale(np.float64(_FREQUENCY_UNIT_HZ))
    kernel.frequencies = gpflow.Parameter(start.frequencies, transform=scale)
    times = np.arange(segments.shape[1])[:, None] / rate
    return gpflow.models.GPR((times, segments.T), kernel, noise_variance=0.01)


def maximise(segments: Array, rate: int, start: Kernel, iterations: int) -> Kernel:
    """Run L-BFGS on every frequency, variance and decay, and on the noise."""
    model = regression(segments, rate, start)
    try:
        result = gpflow.optimizers.Scipy().minimize(
            lambda: model.training_loss() / segments.size,
            model.trainable_variables,
            options={"maxiter": iterations},
        )
    except tf.errors.InvalidArgumentError as error:
        raise ArithmeticError("the covariance is not positive definite") from error
    if not np.isfinite(result.fun):
        raise ArithmeticError("the marginal likelihood is not finite")
    return model.kernel.to_kernel()
