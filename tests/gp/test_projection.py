import numpy as np
import pytest

from pitchprior.gp.projection import DenseProjection, InducingGrid, ToeplitzProjection
from support import ORDERS, RATE, two_kernels


@pytest.mark.parametrize("seed", range(12))
def test_products_by_fft_equal_those_by_the_matrix(seed):
    random = np.random.default_rng(seed)
    spacing = int(random.integers(10, 16))
    length = spacing * int(random.integers(1, 9)) + [0, 1, 2, 7][seed % 4]
    grid = InducingGrid(length, spacing, RATE)
    by_lag = two_kernels(ORDERS[seed % 3])[0].covariance(
        np.arange(grid.period * spacing + 1) / RATE
    )
    fast, slow = ToeplitzProjection(by_lag, grid), DenseProjection(by_lag, grid)
    size = len(grid.points)
    weights, spread = random.normal(size=size), random.normal(size=(size, size))
    np.testing.assert_allclose(fast.apply(weights, spread), slow.apply(weights, spread), atol=1e-10)
    upstream = *random.normal(size=(2, length)), spread
    for found, expected in zip(fast.gradients(*upstream), slow.gradients(*upstream)):
        np.testing.assert_allclose(found, expected, atol=1e-9)
