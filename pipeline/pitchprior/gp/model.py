"""The paper's model and its evidence lower bound (ELBO), written plainly in GPflow.

This is the reference implementation. Tests check two fast forms of the same ELBO against it:
`gp.window` for the authors' settings, and `waveform.solver` for ours.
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
    """The sparse variational model of y(t) = Σ_m φ_m(g(t)) w_m(t) + noise.

    Each component w and each latent process g is an SVGP, and they are independent under q.
    Data is a pair (times in seconds, audio samples), both [N, 1].

    Args:
        components: a pair (kernel, inducing variables) for each w.
        activations: a pair (kernel, inducing variables) for each g.
        likelihood: defines the link φ and the noise.
        block_s: if given, g is constant over blocks of this many seconds, at its central value.
        whiten: whether q(u) uses the whitened parameterisation.
        num_data: the total number of samples, if the ELBO is evaluated on minibatches.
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
            raise ValueError(
                f"the likelihood needs {wanted[0]} components and {wanted[1]} activations, "
                f"but the model was given {len(components)} and {len(activations)}"
            )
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
        """Return the posterior means and variances of the latent processes, each [N, latents].

        Columns 0 to M - 1 are the components w. The rest are the g, before the link: one for each
        source or, under the softmax, one for silence and then one for each source.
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
        """Sample the latent processes from q, as [N, latents] or [num_samples, N, latents].

        The columns are those of `predict_f`. With `full_cov=False`, the times are independent.
        `likelihood.conditional_mean(X, samples)` turns the samples into waveforms.
        """
        _refuse_covariances("predict_f_samples", full_output_cov)
        draws = [f.predict_f_samples(times, num_samples, full_cov) for f, times in self._latents(X)]
        return tf.concat(draws, axis=-1)

    def predict_y(
        self, X: TensorType, full_cov: bool = False, full_output_cov: bool = False
    ) -> tuple[tf.Tensor, tf.Tensor]:
        """Return the predictive mean and variance of the audio, noise included, each [N, 1]."""
        _refuse_covariances("predict_y", full_cov or full_output_cov)
        return self.likelihood.predict_mean_and_var(X, *self.predict_f(X))

    def predict_log_density(
        self, data: RegressionData, full_cov: bool = False, full_output_cov: bool = False
    ) -> tf.Tensor:
        """Return the log predictive density of each audio sample, [N]."""
        _refuse_covariances("predict_log_density", full_cov or full_output_cov)
        X, Y = (tf.convert_to_tensor(each, tf.float64) for each in data)
        return self.likelihood.predict_log_density(X, *self.predict_f(X), Y)

    def predict_sources(self, X: TensorType) -> tf.Tensor:
        """Return the posterior mean E[φ w] of each separated source, [N, sources]."""
        mean, variance = self.predict_f(X)
        count = len(self.components)
        return self.likelihood.moments(mean[:, count:], variance[:, count:])[0] * mean[:, :count]

    def elbo(self, data: RegressionData) -> tf.Tensor:
        """Return the evidence lower bound (ELBO) of the paper's appendix, in nats.

        It is the sum of E[log p(y | w, g)] over the samples, minus each latent's KL(q(u) ‖ p(u)).
        """
        return self.bound_of(data, *self.predict_f(data[0]))

    def maximum_log_likelihood_objective(self, data: RegressionData) -> tf.Tensor:
        """Return the ELBO, as the objective that GPflow's optimisers maximise."""
        return self.elbo(data)

    def fixed_prior_elbo(self, data: RegressionData) -> Callable[[], tf.Tensor]:
        """Return a closure that computes the ELBO, for optimising the variational parameters.

        The kernel matrices are computed once, so the kernels and inducing points must stay fixed.
        """
        fixed = [
            (latent, *self.projection(latent, times)) for latent, times in self._latents(data[0])
        ]

        def elbo() -> tf.Tensor:
            means = [projection @ latent.q_mu for latent, projection, _ in fixed]
            variances = [
                conditional + tf.reduce_sum((projection @ latent.q_sqrt[0]) ** 2, axis=1)
                for latent, projection, conditional in fixed
            ]
            return self.bound_of(data, tf.concat(means, axis=-1), tf.stack(variances, axis=-1))

        return elbo

    @staticmethod
    def projection(latent: gpflow.models.SVGP, times: TensorType) -> tuple[tf.Tensor, tf.Tensor]:
        """Return the projection A, [N, inducing], and the diagonal of Kff - Kfu Kuu⁻¹ Kuf, [N].

        The posterior mean of `latent` at `times` is A q_mu, whether or not it is whitened.
        """
        points, kernel = latent.inducing_variable, latent.kernel
        root = tf.linalg.cholesky(Kuu(points, kernel, jitter=gpflow.default_jitter()))
        matrix = tf.linalg.triangular_solve(root, Kuf(points, kernel, times))
        conditional = kernel(times, full_cov=False) - tf.reduce_sum(matrix**2, axis=0)
        if not latent.whiten:
            matrix = tf.linalg.triangular_solve(root, matrix, adjoint=True)
        return tf.transpose(matrix), conditional

    def _latents(self, X: TensorType) -> list[tuple[gpflow.models.SVGP, tf.Tensor]]:
        X = tf.convert_to_tensor(X, tf.float64)
        slow = (tf.floor(X / self.block_s + 1e-9) + 0.5) * self.block_s if self.block_s else X
        return [(w, X) for w in self.components] + [(g, slow) for g in self.activations]

    def bound_of(self, data: RegressionData, mean: tf.Tensor, variance: tf.Tensor) -> tf.Tensor:
        """Compute the ELBO from the marginals that `predict_f` returns at the data's times."""
        fit = self.likelihood.variational_expectations(data[0], mean, variance, data[1])
        divergence = sum(latent.prior_kl() for latent in [*self.components, *self.activations])
        scale = self.num_data / tf.cast(tf.shape(fit)[0], fit.dtype) if self.num_data else 1
        return scale * tf.reduce_sum(fit) - divergence


def _refuse_covariances(method: str, is_asked: bool) -> None:
    if is_asked:
        raise NotImplementedError(
            f"ModulatedGP.{method} does not support full covariances. For one latent process, "
            "call predict_f(X, full_cov=True) on an entry of `components` or `activations`."
        )
