"""The paper's model and its evidence lower bound, written plainly in GPflow.

This is the reference. Tests hold the two fast forms of the same bound to it: `gp.window` for the
authors' recipe, and `waveform.solver` for ours.
"""

from collections.abc import Callable, Sequence

import gpflow
import tensorflow as tf
from gpflow.base import RegressionData, TensorType
from gpflow.covariances import Kuf, Kuu
from gpflow.inducing_variables import InducingVariables

from pitchprior.gp.likelihoods import ModulatedLikelihood

Prior = tuple[gpflow.kernels.Kernel, InducingVariables | TensorType]


class ModulatedGP(gpflow.models.BayesianModel, gpflow.models.ExternalDataTrainingLossMixin):
    """y(t) = Σ_m φ_m(g(t)) w_m(t) + noise, with an SVGP for each w and each g.

    `components` and `activations` pair a kernel with its inducing variables. With `block_s`, g is
    read at the centre of each block of that length. Data is (times, samples), both [N, 1].
    With `num_data`, the bound takes its data for a minibatch of so many samples in all.
    """

    def __init__(
        self,
        components: Sequence[Prior],
        activations: Sequence[Prior],
        likelihood: ModulatedLikelihood,
        *,
        block_s: float | None = None,
        whiten: bool = True,
        num_data: int | None = None,
    ) -> None:
        super().__init__()
        wanted = (likelihood.sources, likelihood.latent_dim - likelihood.sources)
        if (len(components), len(activations)) != wanted:
            raise ValueError(f"the likelihood needs {wanted} components and activations")
        self.components = [
            gpflow.models.SVGP(k, None, points, whiten=whiten) for k, points in components
        ]
        self.activations = [
            gpflow.models.SVGP(k, None, points, whiten=whiten) for k, points in activations
        ]
        self.likelihood = likelihood
        self.block_s, self.num_data = block_s, num_data

    def predict_f(
        self, X: TensorType, full_cov: bool = False, full_output_cov: bool = False
    ) -> tuple[tf.Tensor, tf.Tensor]:
        """The means and the variances of the latent processes, each [N, latents].

        Columns 0 to M - 1 are the components w. The rest are the g, before the link: one for each
        source or, under the softmax, that of silence and then one for each source.
        """
        _refuse_covariances("predict_f", full_cov or full_output_cov)
        means, variances = zip(*(latent.predict_f(times) for latent, times in self._latents(X)))
        return tf.concat(means, axis=-1), tf.concat(variances, axis=-1)

    def predict_f_samples(
        self,
        X: TensorType,
        num_samples: int | None = None,
        full_cov: bool = True,
        full_output_cov: bool = False,
    ) -> tf.Tensor:
        """Draws of the columns of `predict_f`: [N, latents], or [num_samples, N, latents].

        With `full_cov` each is a path in time, and without it the times are independent.
        `likelihood.conditional_mean(X, draws)` turns them into waveforms.
        """
        _refuse_covariances("predict_f_samples", full_output_cov)
        draws = [f.predict_f_samples(times, num_samples, full_cov) for f, times in self._latents(X)]
        return tf.concat(draws, axis=-1)

    def predict_y(
        self, X: TensorType, full_cov: bool = False, full_output_cov: bool = False
    ) -> tuple[tf.Tensor, tf.Tensor]:
        """The mean and the variance of the audio, with its noise, each [N, 1]."""
        _refuse_covariances("predict_y", full_cov or full_output_cov)
        return self.likelihood.predict_mean_and_var(X, *self.predict_f(X))

    def predict_log_density(
        self, data: RegressionData, full_cov: bool = False, full_output_cov: bool = False
    ) -> tf.Tensor:
        """The log of each sample's predictive density, [N]."""
        _refuse_covariances("predict_log_density", full_cov or full_output_cov)
        X, Y = (tf.convert_to_tensor(each, tf.float64) for each in data)
        return self.likelihood.predict_log_density(X, *self.predict_f(X), Y)

    def predict_sources(self, X: TensorType) -> tf.Tensor:
        """E[φ w], [N, sources]."""
        mean, variance = self.predict_f(X)
        count = len(self.components)
        return self.likelihood.moments(mean[:, count:], variance[:, count:])[0] * mean[:, :count]

    def elbo(self, data: RegressionData) -> tf.Tensor:
        """The evidence lower bound of the paper's appendix, in nats.

        It is the sum over the samples of E[log p(y | w, g)], less KL(q ‖ p) of each latent process.
        """
        return self.bound_of(data, *self.predict_f(data[0]))

    def maximum_log_likelihood_objective(self, data: RegressionData) -> tf.Tensor:
        """`elbo`, which GPflow's optimisers maximise."""
        return self.elbo(data)

    def fixed_prior_elbo(self, data: RegressionData) -> Callable[[], tf.Tensor]:
        """`elbo` as a function of q alone: kernel matrices are computed once, here."""
        fixed = [
            (latent, *self.projection(latent, times)) for latent, times in self._latents(data[0])
        ]

        def elbo() -> tf.Tensor:
            means = [projection @ latent.q_mu for latent, projection, _ in fixed]
            variances = [
                leftover + tf.reduce_sum((projection @ latent.q_sqrt[0]) ** 2, axis=1)
                for latent, projection, leftover in fixed
            ]
            return self.bound_of(data, tf.concat(means, axis=-1), tf.stack(variances, axis=-1))

        return elbo

    @staticmethod
    def projection(latent: gpflow.models.SVGP, times: TensorType) -> tuple[tf.Tensor, tf.Tensor]:
        """The matrix from q's variables to values at `times`, and the variance that it leaves."""
        points, kernel = latent.inducing_variable, latent.kernel
        root = tf.linalg.cholesky(Kuu(points, kernel, jitter=gpflow.default_jitter()))
        matrix = tf.linalg.triangular_solve(root, Kuf(points, kernel, times))
        leftover = kernel(times, full_cov=False) - tf.reduce_sum(matrix**2, axis=0)
        if not latent.whiten:
            matrix = tf.linalg.triangular_solve(root, matrix, adjoint=True)
        return tf.transpose(matrix), leftover

    def _latents(self, X: TensorType) -> list[tuple[gpflow.models.SVGP, tf.Tensor]]:
        X = tf.convert_to_tensor(X, tf.float64)
        slow = (tf.floor(X / self.block_s + 1e-9) + 0.5) * self.block_s if self.block_s else X
        return [(w, X) for w in self.components] + [(g, slow) for g in self.activations]

    def bound_of(self, data: RegressionData, mean: tf.Tensor, variance: tf.Tensor) -> tf.Tensor:
        """`elbo`, given what `predict_f` returns for these times."""
        fit = self.likelihood.variational_expectations(data[0], mean, variance, data[1])
        divergence = sum(latent.prior_kl() for latent in [*self.components, *self.activations])
        scale = self.num_data / tf.cast(tf.shape(fit)[0], fit.dtype) if self.num_data else 1
        return scale * tf.reduce_sum(fit) - divergence


def _refuse_covariances(method: str, is_asked: bool) -> None:
    if is_asked:
        raise NotImplementedError(
            f"ModulatedGP.{method} gives no such covariance: for one latent process over time, "
            "call predict_f(X, full_cov=True) on an entry of `components` or `activations`."
        )
