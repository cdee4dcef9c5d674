"""L-BFGS on the GPflow model of one window, with regular inducing points."""

from collections.abc import Callable

import gpflow
import numpy as np
import tensorflow as tf
from scipy.linalg import blas

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.gp.kernels import MaternSpectralMixture
from pitchprior.gp.likelihoods import LIKELIHOODS
from pitchprior.gp.model import ModulatedGP

_JOINT_POINTS = 5  # per dimension, as in the authors' code
Marginals = Callable[[], tuple[tf.Tensor, tf.Tensor]]  # a latent's mean and variance by sample


class WindowFit:
    """The kernels are stationary, so windows of one length share the matrices and the graph."""

    def __init__(
        self,
        length: int,
        rate: int,
        link: str,
        kernels: tuple[Kernel, ...],
        *,
        inducing_every: int,
        iterations: int,
        noise_variance: float,
        joint: bool,
        points: int | None,  # of the Gauss-Hermite rule, for each g
        whiten: bool,
        activation_prior: tuple[float, float],  # a variance, and a length-scale in seconds
        train_activation: bool,
    ) -> None:
        self.times = np.arange(length)[:, None] / rate
        knots = self.times[np.unique([*range(0, length, inducing_every), length - 1])]
        rule = {"joint_points": points or _JOINT_POINTS} if joint else {"product_points": points}
        likelihood = LIKELIHOODS[link](len(kernels), noise_variance, **rule)
        gates = range(likelihood.latent_dim - len(kernels))
        self.model = model = ModulatedGP(
            [(MaternSpectralMixture.from_kernel(kernel), knots) for kernel in kernels],
            [(gpflow.kernels.Matern12(*activation_prior), knots) for _ in gates],
            likelihood,
            whiten=whiten,
        )
        trained = [p for f in [*model.components, *model.activations] for p in (f.q_mu, f.q_sqrt)]
        for g in model.activations if train_activation else ():
            trained += [g.kernel.variance, g.kernel.lengthscales]
        self.variables = tuple(parameter.unconstrained_variable for parameter in trained)
        self._start = [variable.numpy() for variable in self.variables]
        self.samples = tf.Variable(np.zeros((length, 1)), trainable=False)
        self._marginals = [_fixed_kernel(w, self.times) for w in model.components]
        self._marginals += [_markov(g, self.times[:, 0], knots[:, 0]) for g in model.activations]
        self._optimiser = gpflow.optimizers.Scipy()  # compiles the loss once, with tf.function
        self._loss = lambda: -self.elbo()
        self._iterations = iterations

    def predict_f(self) -> tuple[tf.Tensor, tf.Tensor]:
        """The model's own at the window's times, but several times as fast."""
        means, variances = zip(*(marginals() for marginals in self._marginals))
        return tf.stack(means, axis=-1), tf.stack(variances, axis=-1)

    def elbo(self) -> tf.Tensor:
        return self.model.bound_of((self.times, self.samples), *self.predict_f())

    def fit(self, samples: Array) -> tuple[Array, Array, Array]:
        """The latents' means and variances, and the bound per sample after each iteration."""
        self.samples.assign(samples[:, None])
        for variable, value in zip(self.variables, self._start):
            variable.assign(value)
        bounds: list[float] = []
        try:
            result = self._optimiser.minimize(
                self._loss,
                self.variables,
                callback=lambda intermediate_result: bounds.append(-intermediate_result.fun),
                options={"maxiter": self._iterations},
            )
        except tf.errors.InvalidArgumentError as error:
            raise ArithmeticError("a covariance matrix is not positive definite") from error
        bounds += [-result.fun] * (self._iterations - len(bounds))
        mean, variance = self.predict_f()
        return mean.numpy(), variance.numpy(), np.array(bounds) / len(samples)


def _fixed_kernel(latent: gpflow.models.SVGP, times: Array) -> Marginals:
    """The projection from the inducing points is computed once."""
    projection, leftover = (each.numpy() for each in ModulatedGP.projection(latent, times))
    projection = np.asfortranarray(projection)

    def spread(root: Array) -> tuple[Array, Array]:
        product = blas.dtrmm(1.0, root, projection, side=1, lower=1)
        return np.einsum("nk,nk->n", product, product), product.T

    @tf.custom_gradient
    def explained(root: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], tf.Tensor]]:
        """diag(A L Lᵀ Aᵀ). It is most of the cost, and BLAS is quicker at it than TensorFlow."""
        variance, product = tf.numpy_function(spread, [root], [tf.float64] * 2)

        def pull(weights: Array, product: Array) -> Array:
            return 2 * projection.T @ (product * weights).T

        def gradient(weights: tf.Tensor) -> tf.Tensor:
            return tf.reshape(tf.numpy_function(pull, [weights, product], tf.float64), root.shape)

        return tf.reshape(variance, leftover.shape), gradient

    constant = tf.constant(projection)
    return lambda: ((constant @ latent.q_mu)[:, 0], leftover + explained(latent.q_sqrt[0]))


def _markov(latent: gpflow.models.SVGP, times: Array, knots: Array) -> Marginals:
    """Under a Matérn-1/2 kernel, a value depends only on the inducing points on either side."""
    left = np.clip(np.searchsorted(knots, times, "right") - 1, 0, len(knots) - 2)
    gaps = times - knots[left], knots[left + 1] - times

    def marginals() -> tuple[tf.Tensor, tf.Tensor]:
        kernel, mean, root = latent.kernel, latent.q_mu, latent.q_sqrt[0]
        if latent.whiten:
            factor = tf.linalg.cholesky(kernel(knots[:, None]))
            mean, root = factor @ mean, factor @ root
        near, far = (tf.exp(-gap / kernel.lengthscales) for gap in gaps)
        scale = 1 - (near * far) ** 2
        a, b = near * (1 - far**2) / scale, far * (1 - near**2) / scale
        own, shared = tf.reduce_sum(root**2, axis=1), tf.reduce_sum(root[:-1] * root[1:], axis=1)
        variance = a**2 * tf.gather(own, left) + b**2 * tf.gather(own, left + 1)
        variance += 2 * a * b * tf.gather(shared, left) + kernel.variance * (1 - a * near - b * far)
        return a * tf.gather(mean[:, 0], left) + b * tf.gather(mean[:, 0], left + 1), variance

    return marginals
