"""Inter-domain inducing variables for the Matérn spectral mixture kernel, with Kuu and Kuf."""

import gpflow
import numpy as np
import tensorflow as tf
from gpflow.base import TensorLike, TensorType
from gpflow.covariances import Kuf, Kuu
from numpy.polynomial import Polynomial

from pitchprior.core.kernel import MATERN_POLYNOMIALS
from pitchprior.gp.kernels import MaternSpectralMixture


class PartialStates(gpflow.inducing_variables.InducingVariables):
    """Inducing variables that are the state-space states of each partial's slow envelope.

    A partial is σ (a(t) cos ωt - b(t) sin ωt), where a and b are independent Matérn processes. The
    variables are the states of a and b at the times `knots`, in seconds. A state is the value and,
    above order 1/2, its derivatives, with time in units of 1 / decay. The variables are ordered by
    (a or b, partial, knot, derivative). The structured solver uses the same variables.
    """

    def __init__(self, kernel: MaternSpectralMixture, knots: TensorType) -> None:
        super().__init__()
        self.knots = tf.constant(knots, tf.float64)
        self.state_size = len(MATERN_POLYNOMIALS[kernel.order])
        self._count = 2 * kernel.frequencies.shape[0] * len(knots) * self.state_size

    @property
    def num_inducing(self) -> int:
        """The number of inducing variables: two for each partial, knot and entry of the state."""
        return self._count

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape in GPflow's convention: [inducing variables, input dimensions, outputs]."""
        return self._count, 1, 1


def _derivative(order: float, times: int, x: tf.Tensor) -> tf.Tensor:
    """Differentiate the Matérn correlation p(|x|) exp(-|x|) `times` times, and evaluate at x."""
    polynomial = Polynomial(MATERN_POLYNOMIALS[order])
    for _ in range(times):
        polynomial = polynomial.deriv() - polynomial
    value = tf.math.polyval(list(polynomial.coef[::-1]), tf.abs(x)) * tf.exp(-tf.abs(x))
    return value * tf.sign(x) if times % 2 else value


@Kuu.register(PartialStates, MaternSpectralMixture)
def _kuu(states: PartialStates, kernel: MaternSpectralMixture, *, jitter: float = 0.0) -> tf.Tensor:
    x = kernel.decays[:, None, None] * (states.knots[:, None] - states.knots)
    sizes = range(states.state_size)
    rows = [
        tf.stack([(-1) ** j * _derivative(kernel.order, i + j, x) for j in sizes], axis=-1)
        for i in sizes
    ]
    size = len(states.knots) * states.state_size
    blocks = tf.unstack(tf.reshape(tf.stack(rows, axis=2), [-1, size, size]))
    operators = [tf.linalg.LinearOperatorFullMatrix(block) for block in 2 * blocks]
    dense = tf.linalg.LinearOperatorBlockDiag(operators).to_dense()
    return dense + jitter * tf.eye(states.num_inducing, dtype=tf.float64)


@Kuf.register(PartialStates, MaternSpectralMixture, TensorLike)
def _kuf(states: PartialStates, kernel: MaternSpectralMixture, X: TensorType) -> tf.Tensor:
    times = X[:, 0]
    x = kernel.decays[:, None, None] * (states.knots[:, None] - times)
    matern = tf.stack([_derivative(kernel.order, i, x) for i in range(states.state_size)], axis=2)
    angles = 2 * np.pi * kernel.frequencies[:, None] * times
    carriers = tf.sqrt(kernel.variances)[:, None] * tf.stack([tf.cos(angles), -tf.sin(angles)])
    return tf.reshape(carriers[:, :, None, None] * matern, [states.num_inducing, -1])
