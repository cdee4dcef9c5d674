"""Linear algebra on batches of symmetric positive definite band matrices.

A batch is [matrices, size, width], where band[m, i, k] is entry (i, i - k) of matrix m.
LAPACK has no batched form of these operations, and cannot compute only the band of an inverse.
"""

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.waveform import uncompiled
from pitchprior.waveform.uncompiled import compiled


@compiled(or_else=uncompiled.cholesky, error_model="numpy")
def cholesky(band: Array) -> Array:
    """Return the lower Cholesky factors in band layout. An indefinite matrix gives NaN."""
    factor = np.zeros_like(band)
    count, size, width = band.shape
    for i in range(size):
        reach = min(i, width - 1)
        for m in range(count):  # inside the row loop, so that the CPU pipelines the matrices
            for k in range(reach, -1, -1):
                value = band[m, i, k]
                for j in range(k + 1, reach + 1):
                    value -= factor[m, i, j] * factor[m, i - k, j - k]
                factor[m, i, k] = value / factor[m, i - k, 0] if k else np.sqrt(value)
    return factor


@compiled(or_else=uncompiled.solve, error_model="numpy")
def solve(factor: Array, right: Array) -> Array:
    """Solve A x = right from A's Cholesky factor. `right` is [matrices, size], real or complex."""
    x = right.copy()
    count, size, width = factor.shape
    for i in range(size):
        for m in range(count):
            value = x[m, i]
            for k in range(1, min(i + 1, width)):
                value -= factor[m, i, k] * x[m, i - k]
            x[m, i] = value * (1 / factor[m, i, 0])
    for i in range(size - 1, -1, -1):
        for m in range(count):
            value = x[m, i]
            for k in range(1, min(size - i, width)):
                value -= factor[m, i + k, k] * x[m, i + k]
            x[m, i] = value * (1 / factor[m, i, 0])
    return x


@compiled(or_else=uncompiled.multiply, error_model="numpy")
def multiply(band: Array, x: Array) -> Array:
    """Multiply each matrix by its own vector in `x`, [matrices, size]."""
    product = np.zeros_like(x)
    count, size, width = band.shape
    for m in range(count):
        for i in range(size):
            product[m, i] += band[m, i, 0] * x[m, i]
            for k in range(1, min(i + 1, width)):
                product[m, i] += band[m, i, k] * x[m, i - k]
                product[m, i - k] += band[m, i, k] * x[m, i]
    return product


@compiled(or_else=uncompiled.inverse_band, error_model="numpy")
def inverse_band(factor: Array) -> Array:
    """Compute the band of each inverse from its Cholesky factor, by Takahashi's recursion."""
    inverse = np.zeros_like(factor)
    count, size, width = factor.shape
    for i in range(size - 1, -1, -1):
        reach = min(size - 1 - i, width - 1)
        for m in range(count):
            scale = 1 / factor[m, i, 0]
            for k in range(reach, -1, -1):
                value = 0.0 if k else scale
                for j in range(1, reach + 1):
                    value -= factor[m, i + j, j] * inverse[m, i + max(j, k), abs(j - k)]
                inverse[m, i + k, k] = value * scale
    return inverse


def add_blocks(band: Array, blocks: Array) -> None:
    """Add `blocks` [matrices, intervals, 2d, 2d] to the diagonal in place, overlapping by d."""
    _, intervals, width, _ = blocks.shape
    step = width // 2
    for row, column in zip(*np.tril_indices(width)):
        band[:, row : row + intervals * step : step, row - column] += blocks[:, :, row, column]


def take_blocks(band: Array) -> Array:
    """Extract the overlapping diagonal blocks, [matrices, intervals, 2d, 2d]."""
    count, size, width = band.shape
    step = width // 2
    intervals = size // step - 1
    blocks = np.empty((count, intervals, width, width))
    for row, column in zip(*np.tril_indices(width)):
        entries = band[:, row : row + intervals * step : step, row - column]
        blocks[:, :, row, column] = blocks[:, :, column, row] = entries
    return blocks


class BandedGaussians:
    """A batch of independent Gaussian posteriors, with banded prior and posterior precisions."""

    def __init__(self, prior_precision: Array) -> None:
        self.prior_precision = prior_precision
        self._prior_factor = cholesky(prior_precision)

    def set_precision(self, precision: Array) -> None:
        """Store the Cholesky `factor` of each new precision, and the band of its `covariance`."""
        self.factor = cholesky(precision)
        self.covariance = inverse_band(self.factor)

    def divergence(self, *means: Array) -> float:
        """Return the KL from the zero-mean prior, summed over `means` that share the covariance."""
        products = self.prior_precision * self.covariance
        trace = 2 * products.sum() - products[..., 0].sum()
        log_ratio = 2 * np.log(self.factor[..., 0] / self._prior_factor[..., 0]).sum()
        shared = trace + log_ratio - self.factor[..., 0].size
        means = tuple(np.ascontiguousarray(mean) for mean in means)
        return sum(shared + np.vdot(m, multiply(self.prior_precision, m)) for m in means) / 2
