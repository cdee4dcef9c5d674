"""The paper's solver: L-BFGS on the GPflow model with regular inducing points, window by window."""

from functools import lru_cache

import gpflow
import numpy as np
import tensorflow as tf

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import Kernel
from pitchprior.core.settings import WaveformSettings
from pitchprior.gp.kernels import MaternSpectralMixture
from pitchprior.gp.likelihoods import LIKELIHOODS
from pitchprior.gp.model import ModulatedGP
from pitchprior.waveform.links import LINKS
from pitchprior.waveform.models import Problem
from pitchprior.waveform.posterior import BAND_DEVIATIONS, Posterior

_JOINT_POINTS = 5  # per dimension, as in the authors' code


class _WindowFit:
    """The kernels are stationary, so windows of one length share the matrices and the graph."""

    def __init__(
        self,
        length: int,
        rate: int,
        link: str,
        kernels: tuple[Kernel, ...],
        settings: WaveformSettings,
    ) -> None:
        options = settings.lbfgs
        self.times = np.arange(length)[:, None] / rate
        points = self.times[:: options.inducing_every]
        joint = _JOINT_POINTS if options.quadrature == "joint" else None
        likelihood = LIKELIHOODS[link](len(kernels), options.noise_variance, joint_points=joint)
        slow = gpflow.kernels.Matern12(
            settings.activation_variance, settings.activation_lengthscale_s
        )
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
        self._iterations = options.iterations

    def fit(self, samples: Array) -> Array:
        """Start from the prior. Returns the bound per sample after each iteration."""
        self._samples.assign(samples[:, None])
        for variable, value in zip(self._variables, self._prior):
            variable.assign(value)
        bounds: list[float] = []
        result = self._optimiser.minimize(
            self._loss,
            self._variables,
            callback=lambda intermediate_result: bounds.append(-intermediate_result.fun),
            options={"maxiter": self._iterations},
        )
        return np.array(bounds + [-result.fun] * (self._iterations - len(bounds)))


_window_fit = lru_cache(maxsize=3)(_WindowFit)


def solve(samples: Array, rate: int, problem: Problem, settings: WaveformSettings) -> Posterior:
    try:
        window = _window_fit(len(samples), rate, problem.link, tuple(problem.kernels), settings)
        bound = window.fit(samples)
    except tf.errors.InvalidArgumentError as error:
        raise ArithmeticError("a covariance matrix is not positive definite") from error
    mean, variance = (x.numpy() for x in window.model.predict_f(window.times))
    count, block = len(problem.kernels), round(settings.block_s * rate)
    moments = LINKS[problem.link](mean[:, count:], variance[:, count:])
    centres = slice(block // 2, None, block)
    lower, upper = moments.band(BAND_DEVIATIONS)[:, centres]
    sources = moments.first * mean[:, :count]
    return Posterior(moments.first[centres].T, lower.T, upper.T, sources.T, bound)
