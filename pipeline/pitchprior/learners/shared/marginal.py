"""Kernel parameters by maximum marginal likelihood of a waveform.

This is GPflow's `GPR` on evenly spaced times, which a test shows. There K is Toeplitz, so its
first column gives the likelihood and its gradient at a tenth of the cost, without TensorFlow.
"""

import numpy as np
from numpy.polynomial import Polynomial
from scipy.fft import irfft, rfft
from scipy.linalg import lapack, toeplitz
from scipy.optimize import minimize
from scipy.special import expit, logit

from pitchprior.core.arrays import Array
from pitchprior.core.errors import DivergedError
from pitchprior.core.kernel import MATERN_POLYNOMIALS, Kernel
from pitchprior.core.threads import OneBlasThread

_MIN_DECAY, _MAX_DECAY = 0.5, 2000.0  # 1/s; beyond them a term is a pure tone or white noise
_FREQUENCY_UNIT_HZ = 5.0  # makes a frequency's curvature like that of the log parameters
_START_NOISE, _MIN_NOISE = 0.01, 1e-6  # variances; the second is GPflow's


def maximise(segments: Array, rate: int, start: Kernel, iterations: int) -> Kernel:
    """Run L-BFGS on every frequency, variance and decay, and on the noise.

    The rows of `segments` are independent draws.
    """

    def loss(vector: Array) -> tuple[float, Array]:
        value, gradient = log_likelihood(vector, segments, rate, start.order)
        return -value / segments.size, -gradient / segments.size

    with OneBlasThread():  # so that rounding, which L-BFGS magnifies, is the same in every process
        options = {"maxiter": iterations}
        result = minimize(loss, unconstrained(start), jac=True, method="L-BFGS-B", options=options)
    frequencies, variances, decays, _ = constrained(result.x)
    return Kernel(np.abs(frequencies), variances, decays, start.order)  # the cosine is even


def unconstrained(kernel: Kernel) -> Array:
    """The vector that L-BFGS starts from: frequencies, variances, decays and then the noise."""
    decays = np.clip(kernel.decays, 1.01 * _MIN_DECAY, 0.99 * _MAX_DECAY)
    return np.concatenate(
        [
            kernel.frequencies / _FREQUENCY_UNIT_HZ,
            np.log(kernel.variances),
            logit((decays - _MIN_DECAY) / (_MAX_DECAY - _MIN_DECAY)),
            np.log(np.expm1([_START_NOISE - _MIN_NOISE])),
        ]
    )


def constrained(vector: Array) -> tuple[Array, Array, Array, float]:
    """Frequencies in Hz, variances, decays in 1/s, and the noise variance."""
    frequencies, variances, decays = vector[:-1].reshape(3, -1)
    decays = _MIN_DECAY + (_MAX_DECAY - _MIN_DECAY) * expit(decays)
    noise = _MIN_NOISE + np.logaddexp(0, vector[-1])
    return _FREQUENCY_UNIT_HZ * frequencies, np.exp(variances), decays, noise


def log_likelihood(vector: Array, segments: Array, rate: int, order: float) -> tuple[float, Array]:
    """The log marginal likelihood at an `unconstrained` vector, and its gradient."""
    frequencies, variances, decays, noise = constrained(vector)
    lags = np.arange(segments.shape[1])[:, None] / rate  # [N, 1], against the partials
    x, angles = decays * lags, 2 * np.pi * frequencies * lags
    polynomial, scale = Polynomial(MATERN_POLYNOMIALS[order]), variances * np.exp(-x)
    envelopes, cosines = scale * polynomial(x), np.cos(angles)
    column = (envelopes * cosines).sum(axis=1)
    column[0] += noise
    value, of_column = _log_density(column, segments.T)

    decay_derivatives = (decays - _MIN_DECAY) * (_MAX_DECAY - decays) / (_MAX_DECAY - _MIN_DECAY)
    derivatives = (  # of the column, in each part of the vector
        -2 * np.pi * _FREQUENCY_UNIT_HZ * lags * envelopes * np.sin(angles),
        envelopes * cosines,
        scale * (polynomial.deriv() - polynomial)(x) * lags * cosines * decay_derivatives,
    )
    return value, np.append(of_column @ np.hstack(derivatives), of_column[0] * expit(vector[-1]))


def _log_density(column: Array, draws: Array) -> tuple[float, Array]:
    """log N(draws | 0, K) over the columns of `draws`, and its gradient in K's first `column`.

    The gradient in K is (α αᵀ - count K⁻¹) / 2, with α = K⁻¹ draws. Only its sum along each
    diagonal is needed, and the Gohberg-Semencul formula gives that of K⁻¹ from its first column.
    """
    size, count = draws.shape
    factor, failed = lapack.dpotrf(toeplitz(column).T, lower=True, overwrite_a=True)
    if failed or not np.isfinite(column).all():
        raise DivergedError("the covariance is not positive definite")
    solved, _ = lapack.dpotrs(factor, np.hstack([np.eye(size, 1), draws]), lower=True)
    first, weights = solved[:, 0], solved[:, 1:]
    log_det = 2 * np.log(factor.diagonal()).sum()
    value = -(np.vdot(draws, weights) + count * (log_det + size * np.log(2 * np.pi))) / 2

    lags = np.arange(size)
    plain, ramped = (np.correlate(first, v, "full")[size - 1 :] for v in (first, lags * first))
    inverse_sums = ((size - lags) * plain - 2 * ramped) / first[0]
    outer_sums = irfft((np.abs(rfft(weights.T, 2 * size)) ** 2).sum(axis=0))[:size]
    return float(value), (outer_sums - count * inverse_sums) * np.where(lags, 1.0, 0.5)
