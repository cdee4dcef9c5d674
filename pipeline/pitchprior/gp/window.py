"""L-BFGS on the GPflow model of one window, with regular inducing points."""

import gpflow
import numpy as np
import tensorflow as tf

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.gp.kernels import MaternSpectralMixture
from pitchprior.gp.likelihoods import LIKELIHOODS
from pitchprior.gp.model import ModulatedGP

_JOINT_POINTS = 5  # per dimension, as in the authors' code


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
        activation_prior: tuple[float, float],  # a variance, and a length-scale in seconds
    ) -> None:
        self.times = np.arange(length)[:, None] / rate
        points = self.times[::inducing_every]
        nodes = _JOINT_POINTS if joint else None
        likelihood = LIKELIHOODS[link](len(kernels), noise_variance, joint_points=nodes)
        slow = gpflow.kernels.Matern12(*activation_prior)
        self.model = ModulatedGP(
            [(MaternSpectralMixture.from_kernel(kernel), points) for kernel in kernels],
            [(slow, points)] * (likelihood.latent_dim - len(kernels)),
            likelihood,
        )
        self._variables = tuple(
            parameter.unconstrained_variable
            for latent in [*self.model.components, *self.model.activations]
            for parameter in (latent.q_mu, latent.q_sqrt)
        )
        self._prior = [variable.numpy() for variable in self._variables]
        self._samples = tf.Variable(np.zeros((length, 1)), trainable=False)
        elbo = self.model.fixed_prior_elbo((self.times, self._samples))
        self._loss = lambda: -elbo() / length
        self._optimiser = gpflow.optimizers.Scipy()  # compiles the loss once, with tf.function
        self._iterations = iterations

    def fit(self, samples: Array) -> tuple[Array, Array, Array]:
        """The latents' means and variances, and the bound per sample after each iteration."""
        self._samples.assign(samples[:, None])
        for variable, value in zip(self._variables, self._prior):
            variable.assign(value)
        bounds: list[float] = []
        try:
            result = self._optimiser.minimize(
                self._loss,
                self._variables,
                callback=lambda intermediate_result: bounds.append(-intermediate_result.fun),
                options={"maxiter": self._iterations},
            )
        except tf.errors.InvalidArgumentError as error:
            raise ArithmeticError("a covariance matrix is not positive definite") from error
        bounds += [-result.fun] * (self._iterations - len(bounds))
        mean, variance = self.model.predict_f(self.times)
        return mean.numpy(), variance.numpy(), np.array(bounds)
