"""The Matérn spectral mixture kernel for GPflow. Inputs are times in seconds, [..., N, 1]."""

import gpflow
import numpy as np
import tensorflow as tf
from gpflow.base import TensorType

from pitchprior.core.kernel import MATERN_POLYNOMIALS, Kernel, require_matern


class MaternSpectralMixture(gpflow.kernels.Kernel):
    """The paper's Matérn spectral mixture (MSM) kernel, with one term for each partial.

    k(r) = Σ variance · matérn(decay · abs(r)) · cos(2π frequency · r)

    `frequencies` (Hz), `variances` and `decays` (1/s) are trainable parameters of shape [partials].
    `order` is the Matérn smoothness: 0.5, 1.5 or 2.5.
    """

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
        """Build a trainable GPflow kernel from a `pitchprior.Kernel`."""
        require_matern([kernel])
        return cls(kernel.frequencies, kernel.variances, kernel.decays, kernel.order)

    def to_kernel(self) -> Kernel:
        """Return the current parameter values as a `pitchprior.Kernel`."""
        frequencies = np.abs(self.frequencies.numpy())  # the cosine is even
        return Kernel(frequencies, self.variances.numpy(), self.decays.numpy(), self.order)

    def at_lags(self, lags: TensorType) -> tf.Tensor:
        """Evaluate the kernel at `lags`, which are time differences in seconds, of any shape."""
        lags = tf.abs(lags)
        polynomial = [np.float64(c) for c in MATERN_POLYNOMIALS[self.order][::-1]]
        total = tf.zeros_like(lags)
        columns = (tf.unstack(p) for p in (self.frequencies, self.variances, self.decays))
        for frequency, variance, decay in zip(*columns):  # a loop saves memory
            envelope = tf.math.polyval(polynomial, decay * lags) * tf.exp(-decay * lags)
            total += variance * envelope * tf.cos(2 * np.pi * frequency * lags)
        return total

    def K(self, X: TensorType, X2: TensorType | None = None) -> tf.Tensor:
        """Return the covariance matrix [N, N2] between times in seconds, [N, 1] and [N2, 1]."""
        # Subtract directly: GPflow's expanded squares lose precision late in a recording.
        return self.at_lags(gpflow.utilities.ops.difference_matrix(X, X2)[..., 0])

    def K_diag(self, X: TensorType) -> tf.Tensor:
        """Return the prior variance k(0) at each time in X, [N]."""
        return tf.fill(tf.shape(X)[:-1], tf.reduce_sum(self.variances))
