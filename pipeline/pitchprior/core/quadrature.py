"""Quadrature rules for a standard normal, shared by the fast solver and the GPflow classes."""

from functools import cache

import numpy as np
from scipy.special import ndtri

from pitchprior.core.arrays import Array

HERMITE_POINTS = 12
JOINT_POINTS = 32


@cache
def hermite_rule(points: int) -> tuple[Array, Array]:
    """Return the Gauss-Hermite nodes, and their weights, which sum to 1."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(points)
    return nodes, weights / weights.sum()


@cache
def joint_rule(dimensions: int, points: int) -> Array:
    """Return equally weighted nodes [points or more, dimensions], exact to the third degree.

    A product rule would grow exponentially with the number of pitches. This is a Latin
    hypercube, mirrored and whitened, so it also converges as `points` grows.
    """
    half = max(points // 2, 2 * dimensions)
    random = np.random.default_rng(0)
    nodes = ndtri((np.array([random.permutation(half) for _ in range(dimensions)]).T + 0.5) / half)
    values, vectors = np.linalg.eigh(nodes.T @ nodes / half)
    nodes = nodes @ (vectors / np.sqrt(values)) @ vectors.T
    return np.concatenate([nodes, -nodes])
