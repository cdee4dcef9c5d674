"""Matérn processes as Markov chains.

At order d - 1/2 the value and its first d - 1 derivatives form a Markov state. Time is in units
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
    """d, the numbers in a state at this Matérn order."""
    return round(order + 0.5)


def _series(order: float) -> Array:
    """T with exp(F x) = exp(-x) Σ_k T[k] x^k, which ends because F + I is nilpotent."""
    size = state_size(order)
    drift = np.eye(size, k=1)
    drift[-1] -= [comb(size, k) for k in range(size)]
    nilpotent = drift + np.eye(size)
    return np.array([np.linalg.matrix_power(nilpotent, k) / factorial(k) for k in range(size)])


def transition(order: float, x: Array) -> Array:
    """[..., d, d] maps a state to its expectation a time x later."""
    series = _series(order)
    weights = np.exp(-x)[..., None] * x[..., None] ** np.arange(len(series))
    return np.tensordot(weights, series, axes=1)


def innovation(order: float, x: Array) -> Array:
    """[..., d, d] covariance gained in a time x. P - A P Aᵀ would cancel to noise at small x."""
    response = _series(order)[:, :, -1]
    powers = np.add.outer(*2 * [np.arange(len(response))])
    scale = np.vectorize(factorial)(powers) / 2.0 ** (powers + 1)
    integrals = scale * gammainc(powers + 1, 2 * x[..., None, None])
    return MATERN_AREAS[order] * response.T @ integrals @ response


def chain_precision(order: float, steps: Array, intervals: int) -> Array:
    """Banded prior precision of the states at `intervals` + 1 knots, a chain per step size."""
    stationary = innovation(order, np.array(np.inf))
    return _precision(transition(order, steps), innovation(order, steps), stationary, intervals)


def mixture_precision(kernel: Kernel, step_s: float, intervals: int) -> Array:
    """The same for one process with an MSM kernel. The first number of a state is its value.

    A term above 0 Hz is two Matérn chains that rotate into each other. The state holds the chains
    of all the terms, with their sum in place of the first chain's value.
    """
    terms = []
    for hz, variance, decay in zip(kernel.frequencies, kernel.variances, kernel.decays):
        x, turn = np.array(decay * step_s), np.exp(2j * np.pi * hz * step_s)
        rotation = np.array([[turn.real, -turn.imag], [turn.imag, turn.real]] if hz else [[1.0]])
        scale = variance * np.eye(len(rotation))
        gained = (np.kron(scale, innovation(kernel.order, t)) for t in (x, np.array(np.inf)))
        terms.append([np.kron(rotation, transition(kernel.order, x)), *gained])
    forward, gained, stationary = (block_diag(*each) for each in zip(*terms))
    summing = np.eye(len(forward))
    summing[0, np.cumsum([len(term[0]) for term in terms[:-1]], dtype=int)] = 1
    forward = summing @ forward @ np.linalg.inv(summing)
    gained, stationary = (summing @ each @ summing.T for each in (gained, stationary))
    return _precision(forward[None], gained[None], stationary, intervals)


def _precision(forward: Array, gained: Array, stationary: Array, intervals: int) -> Array:
    """Of chains that step by `forward` and gain the covariance `gained`, both [chains, d, d]."""
    size = len(stationary)
    difference = np.concatenate([-forward, np.broadcast_to(np.eye(size), forward.shape)], axis=-1)
    block = difference.swapaxes(1, 2) @ np.linalg.solve(gained, difference)
    band = np.zeros((len(forward), (intervals + 1) * size, 2 * size))
    banded.add_blocks(band, np.repeat(block[:, None], intervals, axis=1))
    first = np.linalg.inv(stationary)
    for row, column in zip(*np.tril_indices(size)):
        band[:, row, row - column] += first[row, column]
    return band


def bridge(order: float, steps: Array, fractions: Array) -> tuple[Array, Array]:
    """The value at `fractions` of an interval, given the states at both ends.

    Returns the weights of those states, [steps, fractions, 2d], and the variance that they
    leave, [steps, fractions].
    """
    elapsed = steps[:, None] * fractions
    gained = innovation(order, elapsed)
    with_end = (transition(order, steps[:, None] - elapsed) @ gained)[..., 0]
    right = with_end @ np.linalg.inv(innovation(order, steps))
    left = transition(order, elapsed)[..., 0, :] - right @ transition(order, steps)
    variance = gained[..., 0, 0] - (right * with_end).sum(axis=-1)
    return np.concatenate([left, right], axis=-1), np.maximum(variance, 0)
