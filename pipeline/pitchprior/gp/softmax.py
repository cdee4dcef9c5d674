"""The moments of a softmax on a Gauss-Hermite product grid, and their gradient.

`powers` is exp(g) at each node of each latent, [1 + M sources, points, N samples]. Latent 0 is the
silent source. With T the sum of one power from each latent, φ_m = power_m / T. The grid is walked
one node of the sources at a time, so that every array is a few rows long and stays in the cache.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement, product

import numpy as np

from pitchprior.core.arrays import Array


def moments(powers: Array, weights: Array) -> tuple[Array, Array]:
    """E[φ], [M, N], and E[φ_m φ_n] for m ≤ n, [M, M, N]. `weights` are those of the nodes."""
    sources, length = len(powers) - 1, powers.shape[2]
    first, second = np.zeros((sources, length)), np.zeros((sources, sources, length))
    for _, own, inverse, weight in _grid(powers, weights):
        first += own * (weight @ inverse)
        scaled = own * (weight @ np.square(inverse, out=inverse))
        for m, n in combinations_with_replacement(range(sources), 2):
            second[m, n] += scaled[m] * own[n]
    return first, second


def gradient(powers: Array, weights: Array, of_first: Array, of_second: Array) -> Array:
    """In `powers`, given the gradients in the two results of `moments`."""
    result, symmetric = np.zeros_like(powers), of_second + of_second.swapaxes(0, 1)
    for nodes, own, inverse, weight in _grid(powers, weights):
        # This node adds Σ weight · (linear / T + quadratic / 2 T²), where quadratic = own · slopes.
        slopes, squared = np.einsum("mni,ni->mi", symmetric, own), np.square(inverse)
        linear, quadratic = (np.einsum("mi,mi->i", each, own) for each in (of_first, slopes))
        direct = of_first * (weight @ inverse) + slopes * (weight @ squared)
        inverse *= quadratic
        inverse += linear
        inverse *= squared
        inverse *= weight[:, None]  # now minus the gradient in T
        result[0] -= inverse
        direct -= inverse.sum(axis=0)
        for source, node in enumerate(nodes):
            result[1 + source, node] += direct[source]
    return result


def _grid(powers: Array, weights: Array) -> Iterator[tuple[tuple[int, ...], Array, Array, Array]]:
    """Each node of the sources, their powers [M, N], and 1 / T and its weight by silent node."""
    sources = np.arange(1, len(powers))
    for nodes in product(range(len(weights)), repeat=len(sources)):
        own = powers[sources, nodes]
        total = powers[0] + own.sum(axis=0)
        yield nodes, own, np.reciprocal(total, out=total), weights * weights[list(nodes)].prod()
