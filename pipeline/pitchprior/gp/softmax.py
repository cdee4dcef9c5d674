"""The moments of a softmax by Gauss-Hermite quadrature on a product grid, and their gradient.

`powers` is exp(g) at each node of each latent, [1 + M sources, points, N samples]. Latent 0 is the
silent source. At a grid node, φ_m = power_m / T, where T sums one power from each latent. The outer
loops run over the nodes, and the innermost loops over the samples, so that they are vectorised.
The prefix `d_` marks the gradient with respect to a value.
"""

import numba
import numpy as np

from pitchprior.core.arrays import Array

_compiled = numba.njit(cache=True, nogil=True, error_model="numpy")
_CHUNK = 512  # samples; few enough that all the rows for one node stay in the CPU cache


def moments(powers: Array, weights: Array) -> list[Array]:
    """Return E[φ], [M, N], and E[φ φᵀ], [M, M, N]. `weights` are the 1-D quadrature weights."""
    grid = _grid(powers, weights)
    parts = [_moments(chunk, *grid) for chunk in _chunks(powers)]
    return [np.concatenate(each, axis=-1) for each in zip(*parts)]


def gradient(powers: Array, weights: Array, d_first: Array, d_second: Array) -> Array:
    """Return the gradient for `powers`, given the gradients for the two results of `moments`."""
    chunks = map(_chunks, (powers, d_first, d_second + d_second.swapaxes(0, 1)))
    grid = _grid(powers, weights)
    return np.concatenate([_gradient(*each, *grid) for each in zip(*chunks)], axis=-1)


def _chunks(values: Array) -> list[Array]:
    return [values[..., i : i + _CHUNK].copy() for i in range(0, values.shape[-1], _CHUNK)]


def _grid(powers: Array, weights: Array) -> tuple[Array, Array]:
    """Return the grid of the M sources' node indices, [nodes, M], and weights [nodes, points].

    The weights' second axis runs over the nodes of the silent source.
    """
    sources = len(powers) - 1
    nodes = np.indices([len(weights)] * sources).reshape(sources, -1).T.copy()
    return nodes, np.outer(weights[nodes].prod(axis=1), weights)


@_compiled
def _moments(powers: Array, nodes: Array, weights: Array) -> tuple[Array, Array]:
    sources, length = nodes.shape[1], powers.shape[2]
    first, second = np.zeros((sources, length)), np.zeros((sources, sources, length))
    for k in range(len(nodes)):
        total, once, twice = _sum_of_sources(powers, nodes[k]), np.zeros(length), np.zeros(length)
        for s in range(powers.shape[1]):  # sums weight / T and weight / T² over the silent nodes
            weight, silent = weights[k, s], powers[0, s]
            for i in range(length):
                inverse = 1 / (total[i] + silent[i])
                once[i] += weight * inverse
                twice[i] += weight * inverse * inverse
        for m in range(sources):
            own, result = powers[1 + m, nodes[k, m]], first[m]
            for i in range(length):
                result[i] += own[i] * once[i]
            for n in range(sources):
                other, result = powers[1 + n, nodes[k, n]], second[m, n]
                for i in range(length):
                    result[i] += own[i] * twice[i] * other[i]
    return first, second


@_compiled
def _gradient(
    powers: Array, d_first: Array, symmetric: Array, nodes: Array, weights: Array
) -> Array:
    """Differentiate the sum over the nodes of weight · (linear / T + quadratic / (2 T²))."""
    sources, length, result = nodes.shape[1], powers.shape[2], np.zeros(powers.shape)
    for k in range(len(nodes)):
        derivatives, sums = np.zeros((sources, length)), np.zeros((5, length))
        linear, quadratic, once, twice, d_total = sums[0], sums[1], sums[2], sums[3], sums[4]
        for m in range(sources):
            own, derivative, upstream = powers[1 + m, nodes[k, m]], derivatives[m], d_first[m]
            for n in range(sources):
                other, pair = powers[1 + n, nodes[k, n]], symmetric[m, n]
                for i in range(length):
                    derivative[i] += pair[i] * other[i]
            for i in range(length):
                linear[i] += upstream[i] * own[i]
                quadratic[i] += derivative[i] * own[i]
        total = _sum_of_sources(powers, nodes[k])
        for s in range(powers.shape[1]):
            weight, silent, d_silent = weights[k, s], powers[0, s], result[0, s]
            for i in range(length):
                inverse = 1 / (total[i] + silent[i])
                squared = weight * inverse * inverse
                change = squared * (linear[i] + quadratic[i] * inverse)
                once[i] += weight * inverse
                twice[i] += squared
                d_silent[i] -= change
                d_total[i] -= change
        for m in range(sources):
            d_own, derivative, upstream = result[1 + m, nodes[k, m]], derivatives[m], d_first[m]
            for i in range(length):
                d_own[i] += upstream[i] * once[i] + derivative[i] * twice[i] + d_total[i]
    return result


@_compiled
def _sum_of_sources(powers: Array, node: Array) -> Array:
    total = np.zeros(powers.shape[2])
    for m in range(len(node)):
        own = powers[1 + m, node[m]]
        for i in range(len(total)):
            total[i] += own[i]
    return total
