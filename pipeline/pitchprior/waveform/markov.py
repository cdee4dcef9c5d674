"""The state-space form of Matérn processes.

At order d - 1/2, the value and its first d - 1 derivatives form a Markov state. Time is in units
of 1 / decay and the variance is 1, so one set of formulas serves every partial.
"""

from math import comb, factorial

import numpy as np
from scipy.linalg import block_diag
from scipy.special import gammainc

from pitchprior.core.arrays import Array
from pitchprior.core.kernel import MATERN_AREAS, Kernel
from pitchprior.waveform import banded


def state_size(order: float) -> int:
    """Return the state dimension d for this Matérn order."""
    return round(order + 0.5)


def _series(order: float) -> Array:
    """Return T such that exp(F x) = exp(-x) Σ_k T[k] x^k, where F is the feedback matrix.

    The series is finite because F + I is nilpotent.
    """
    size = state_size(order)
    drift = np.eye(size, k=1)
    drift[-1] -= [comb(size, k) for k in range(size)]
    nilpotent = drift + np.eye(size)
    return np.array([np.linalg.matrix_power(nilpotent, k) / factorial(k) for k in range(size)])


def transition(order: float, x: Array) -> Array:
    """Return the transition matrices A = exp(F x) for the time steps x, [..., d, d]."""
    series = _series(order)
    weights = np.exp(-x)[..., None] * x[..., None] ** np.arange(len(series))
    return np.tensordot(weights, series, axes=1)


def innovation(order: float, x: Array) -> Array:
    """Return the process noise covariances Q for the time steps x, [..., d, d].

    Q is integrated directly, because P∞ - A P∞ Aᵀ suffers from cancellation at small x.
    """
    response = _series(order)[:, :, -1]
    powers = np.add.outer(*2 * [np.arange(len(response))])
    scale = np.vectorize(factorial)(powers) / 2.0 ** (powers + 1)
    integrals = scale * gammainc(powers + 1, 2 * x[..., None, None])
    return MATERN_AREAS[order] * response.T @ integrals @ response


def chain_precision(order: float, steps: Array, intervals: int) -> Array:
    """Return the banded prior precision of the states at `intervals` + 1 knots, for each step."""
    stationary = innovation(order, np.array(np.inf))
    return _precision(transition(order, steps), innovation(order, steps), stationary, intervals)


def mixture_precision(kernel: Kernel, step_s: float, intervals: int) -> Array:
    """Return the banded prior precision of one process with a Matérn spectral mixture kernel.

    A term above 0 Hz is a pair of Matérn chains that rotate into each other. The state stacks the
    chains of all the terms, and its first entry is replaced by their sum, the process's value.
    """
    terms = []
    for hz, variance, decay in zip(kernel.frequencies, kernel.variances, kernel.decays):
        x, turn = np.array(decay * step_s), np.exp(2j * np.pi * hz * step_s)
        rotation = np.array([[turn.real, -turn.imag], [turn.imag, turn.real]] if hz else [[1.0]])
        scale = variance * np.eye(len(rotation))
        noise = (np.kron(scale, innovation(kernel.order, t)) for t in (x, np.array(np.inf)))
        terms.append([np.kron(rotation, transition(kernel.order, x)), *noise])
    forward, noise, stationary = (block_diag(*each) for each in zip(*terms))
    summing = np.eye(len(forward))
    summing[0, np.cumsum([len(term[0]) for term in terms[:-1]], dtype=int)] = 1
    forward = summing @ forward @ np.linalg.inv(summing)
    noise, stationary = (summing @ each @ summing.T for each in (noise, stationary))
    return _precision(forward[None], noise[None], stationary, intervals)


def _precision(forward: Array, noise: Array, stationary: Array, intervals: int) -> Array:
    """Build the banded precision of chains from their A and Q, [chains, d, d], and P∞, [d, d]."""
    size = len(stationary)
    difference = np.concatenate([-forward, np.broadcast_to(np.eye(size), forward.shape)], axis=-1)
    block = difference.swapaxes(1, 2) @ np.linalg.solve(noise, difference)
    band = np.zeros((len(forward), (intervals + 1) * size, 2 * size))
    banded.add_blocks(band, np.repeat(block[:, None], intervals, axis=1))
    first = np.linalg.inv(stationary)
    for row, column in zip(*np.tril_indices(size)):
        band[:, row, row - column] += first[row, column]
    return band


def bridge(order: float, steps: Array, fractions: Array) -> tuple[Array, Array]:
    """Condition the value at `fractions` of an interval on the states at both of its ends.

    Returns the weights of those states, [steps, fractions, 2d], and the conditional variance,
    [steps, fractions].
    """
    elapsed = steps[:, None] * fractions
    noise = innovation(order, elapsed)
    with_end = (transition(order, steps[:, None] - elapsed) @ noise)[..., 0]
    right = with_end @ np.linalg.inv(innovation(order, steps))
    left = transition(order, elapsed)[..., 0, :] - right @ transition(order, steps)
    variance = noise[..., 0, 0] - (right * with_end).sum(axis=-1)
    return np.concatenate([left, right], axis=-1), np.maximum(variance, 0)
