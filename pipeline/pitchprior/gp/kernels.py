"""The MSM kernel for GPflow. Inputs are times in seconds, [..., N, 1]."""

import gpflow
import numpy as np
import tensorflow as tf
from gpflow.base import TensorType

from pitchprior.core.kernel import MATERN_POLYNOMIALS, Kernel, require_matern


class MaternSpectralMixture(gpflow.kernels.Kernel):
    """The paper's MSM kernel. Its arguments are the attributes of `pitchprior.Kernel`."""

    def __init__(
        self,
        frequencies: TensorType,
        variances: TensorType,
        decays: TensorType,
        order: float = 0.5,
        active_dims: gpflow.kernels.base.ActiveDims | None = None,
    ) -> None:
        super().__init__(active_dims=active_dims)
        checked = Kernel(frequencies, variances, decays, order)
        positive = gpflow.utilities.positive(base="exp")
        self.order = order
        self.frequencies = gpflow.Parameter(checked.frequencies)
        self.variances = gpflow.Parameter(checked.variances, transform=positive)
        self.decays = gpflow.Parameter(checked.decays, transform=positive)

    @classmethod
    def from_kernel(cls, kernel: Kernel) -> "MaternSpectralMixture":
        """A trainable copy of `kernel`."""
        require_matern([kernel])
        return cls(kernel.frequencies, kernel.variances, kernel.decays, kernel.order)

    def to_kernel(self) -> Kernel:
        """Its present values, as plain numbers."""
        frequencies = np.abs(self.frequencies.numpy())  # the cosine is even
        return Kernel(frequencies, self.variances.numpy(), self.decays.numpy(), self.order)

    def at_lags(self, lags: TensorType) -> tf.Tensor:
        """k at time differences of any shape. Partial by partial, to keep memory at that shape."""
        lags = tf.abs(lags)
        polynomial = [np.float64(c) for c in MATERN_POLYNOMIALS[self.order][::-1]]
        total = tf.zeros_like(lags)
        columns = (tf.unstack(p) for p in (self.frequencies, self.variances, self.decays))
        for frequency, variance, decay in zip(*columns):
            envelope = tf.math.polyval(polynomial, decay * lags) * tf.exp(-decay * lags)
            total += variance * envelope * tf.cos(2 * np.pi * frequency * lags)
        return total

    def K(self, X: TensorType, X2: TensorType | None = None) -> tf.Tensor:
        """The covariance between times in seconds, [N, 1] and [N2, 1], as [N, N2]."""
        # Direct differences: expanded squares lose the lag between late audio samples.
        return self.at_lags(gpflow.utilities.ops.difference_matrix(X, X2)[..., 0])

    def K_diag(self, X: TensorType) -> tf.Tensor:
        """k(0) for each of the times."""
        return tf.fill(tf.shape(X)[:-1], tf.reduce_sum(self.variances))
