"""Estimate a kernel's hyperparameters by maximising the marginal likelihood of a waveform.

The model equals GPflow's `GPR` on evenly spaced times, as a test checks. K is then Toeplitz, so its
first column gives the likelihood and its gradient at a tenth of the cost, without TensorFlow.
"""

import numpy as np
from numpy.polynomial import Polynomial
from scipy.fft import irfft, rfft
from scipy.linalg import lapack, toeplitz
from scipy.optimize import minimize

from pitchprior.core.arrays import Array
from pitchprior.core.draws import Draw
from pitchprior.core.errors import DivergedError
from pitchprior.core.kernel import MATERN_POLYNOMIALS, Kernel
from pitchprior.core.threads import OneBlasThread

# Box constraints for L-BFGS-B. Under a sigmoid transform, the gradient vanishes near a bound,
# and the fit stalls for hundreds of iterations.
_DECAYS = 0.5, 2000.0  # 1/s; beyond them a term is a pure tone or white noise
_VARIANCES = 1e-12, 100.0  # of a partial, in segments of unit power
_NOISES = 1e-6, 3.0  # the noise variance; the lower bound is GPflow's
_START_NOISE = 0.01
_FREQUENCY_UNIT_HZ = 5.0  # makes a frequency's curvature like that of the log parameters
_REMEMBERED_STEPS = 50  # about one for each parameter, which makes L-BFGS converge as BFGS does
_STOPPED_AT_LIMIT = 1  # SciPy's status


def maximise(
    segments: Array, rate: int, start: Kernel, iterations: int, tolerance: float, draw: Draw
) -> tuple[Kernel, bool]:
    """Optimise every frequency, variance and decay, and the noise variance, by L-BFGS.

    The rows of `segments` are independent realisations of the process. L-BFGS stops when no entry
    of the gradient exceeds `tolerance`, in nats per sample, or when rounding hides further gains.
    Returns the kernel, and False if L-BFGS ran out of iterations.
    """

    def loss(vector: Array) -> tuple[float, Array]:
        value, gradient = log_likelihood(vector, segments, rate, start.order)
        return -value / segments.size, -gradient / segments.size

    limits = np.repeat(
        [(-np.inf, np.inf), np.log(_VARIANCES), np.log(_DECAYS)], len(start.decays), 0
    )
    options = {"maxiter": iterations, "gtol": tolerance, "ftol": 0, "maxcor": _REMEMBERED_STEPS}
    with OneBlasThread():  # so that rounding is the same in every process
        result = minimize(
            loss,
            draw.nudged(to_vector(start)),
            jac=True,
            method="L-BFGS-B",
            bounds=[*limits, np.log(_NOISES)],
            options=options,
        )
    frequencies, variances, decays, _ = from_vector(result.x)
    kernel = Kernel(np.abs(frequencies), variances, decays, start.order)  # the cosine is even
    return kernel, result.status != _STOPPED_AT_LIMIT


def to_vector(kernel: Kernel) -> Array:
    """Build the initial parameters: scaled frequencies, then log variances, decays and noise."""
    logs = np.log([*kernel.variances, *kernel.decays, _START_NOISE])
    return np.concatenate([kernel.frequencies / _FREQUENCY_UNIT_HZ, logs])


def from_vector(vector: Array) -> tuple[Array, Array, Array, float]:
    """Unpack the parameters into frequencies (Hz), variances, decays (1/s) and noise variance."""
    frequencies, variances, decays = vector[:-1].reshape(3, -1)
    return _FREQUENCY_UNIT_HZ * frequencies, np.exp(variances), np.exp(decays), np.exp(vector[-1])


def log_likelihood(vector: Array, segments: Array, rate: int, order: float) -> tuple[float, Array]:
    """Return the log marginal likelihood and its gradient. `to_vector` gives the layout."""
    frequencies, variances, decays, noise = from_vector(vector)
    lags = np.arange(segments.shape[1])[:, None] / rate  # [N, 1], to broadcast over the partials
    x, angles = decays * lags, 2 * np.pi * frequencies * lags
    polynomial, scale = Polynomial(MATERN_POLYNOMIALS[order]), variances * np.exp(-x)
    envelopes, cosines = scale * polynomial(x), np.cos(angles)
    column = (envelopes * cosines).sum(axis=1)
    column[0] += noise
    value, grad_column = _log_density(column, segments.T)

    derivatives = (  # of the column, for the frequencies, log variances and log decays
        -2 * np.pi * _FREQUENCY_UNIT_HZ * lags * envelopes * np.sin(angles),
        envelopes * cosines,
        scale * (polynomial.deriv() - polynomial)(x) * x * cosines,
    )
    return value, np.append(grad_column @ np.hstack(derivatives), grad_column[0] * noise)


def _log_density(column: Array, signals: Array) -> tuple[float, Array]:
    """Return the sum of log N(signal | 0, K), and its gradient for K's first `column`.

    The gradient for K is (α αᵀ - count K⁻¹) / 2, with α = K⁻¹ signals. Only its sum along each
    diagonal is needed. The Gohberg-Semencul formula gives those sums of K⁻¹ from its first column.
    """
    size, count = signals.shape
    factor, failed = lapack.dpotrf(toeplitz(column).T, lower=True, overwrite_a=True)
    if failed or not np.isfinite(column).all():
        raise DivergedError("the covariance matrix is not positive definite")
    solved, _ = lapack.dpotrs(factor, np.hstack([np.eye(size, 1), signals]), lower=True)
    first, weights = solved[:, 0], solved[:, 1:]
    log_det = 2 * np.log(factor.diagonal()).sum()
    value = -(np.vdot(signals, weights) + count * (log_det + size * np.log(2 * np.pi))) / 2

    lags = np.arange(size)
    plain, ramped = (np.correlate(first, v, "full")[size - 1 :] for v in (first, lags * first))
    inverse_sums = ((size - lags) * plain - 2 * ramped) / first[0]
    outer_sums = irfft((np.abs(rfft(weights.T, 2 * size)) ** 2).sum(axis=0))[:size]
    return float(value), (outer_sums - count * inverse_sums) * np.where(lags, 1.0, 0.5)
