"""NumPy and SciPy versions of the solver's Numba loops, for pitchprior-lite, which has no Numba.

Each function takes the same arguments and returns the same result as the loop that it replaces.
"""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, TypeVar

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from pitchprior.core.arrays import Array

F = TypeVar("F", bound=Callable[..., Any])
OFFSET = 1e-20  # added to signals so that long silences do not produce slow subnormal numbers


def compiled(*, or_else: Callable[..., Any], **options: Any) -> Callable[[F], F]:
    """Compile a function with `numba.njit` or, if Numba is missing, replace it by `or_else`."""
    if find_spec("numba") is None:
        return lambda _: or_else  # type: ignore[return-value]
    import numba

    return numba.njit(cache=True, nogil=True, **options)


def cholesky(band: Array) -> Array:
    """Replace `banded.cholesky`. LAPACK factorises the batch as one block-diagonal matrix."""
    factor = cholesky_banded(_as_upper(band), check_finite=False)
    return np.ascontiguousarray(factor[::-1].T).reshape(band.shape)


def solve(factor: Array, right: Array) -> Array:
    """Replace `banded.solve`."""
    found = cho_solve_banded((_as_upper(factor), False), right.ravel(), check_finite=False)
    return found.reshape(right.shape)


def multiply(band: Array, x: Array) -> Array:
    """Replace `banded.multiply`."""
    product = band[..., 0] * x
    for k in range(1, band.shape[-1]):
        product[:, k:] += band[:, k:, k] * x[:, :-k]
        product[:, :-k] += band[:, k:, k] * x[:, k:]
    return product


def inverse_band(factor: Array) -> Array:
    """Replace `banded.inverse_band`. The recursion is vectorised over the matrices."""
    _, size, width = factor.shape
    factor = factor.transpose(1, 2, 0).copy()
    inverse = np.zeros_like(factor)
    for i in reversed(range(size)):
        lags = range(1, min(size - i, width))
        for k in (*lags, 0):
            known = sum(factor[i + j, j] * inverse[i + max(j, k), abs(j - k)] for j in lags)
            inverse[i + k, k] = ((0 if k else 1 / factor[i, 0]) - known) / factor[i, 0]
    return inverse.transpose(2, 0, 1).copy()


def inner(first: Array, second: Array) -> float:
    """Replace `components._inner`."""
    return float(np.sum(first * second, dtype=float))


def add_scaled(target: Array, scale: float, values: Array) -> None:
    """Replace `components._add_scaled`."""
    target += scale * values


def rotate(states: Array, phase: Array) -> Array:
    """Replace `basis._rotate`."""
    product = (states * phase).swapaxes(1, 2).reshape(-1, phase.shape[1])
    return (np.array([product.real, product.imag]) + OFFSET).astype(np.float32)


def rotate_back(parts: Array, phase: Array) -> Array:
    """Replace `basis._rotate_back`."""
    states = (parts[0] + 1j * parts[1]).reshape(len(phase), -1, phase.shape[1])
    return states.swapaxes(1, 2) * phase.conj()


def unfold(halves: Array, waveform: Array) -> None:
    """Replace `basis._unfold`."""
    even, odd = halves
    waveform[:] = even[:-1] + odd[:-1]
    waveform[:, 1:] += (even - odd)[1:, :0:-1]


def fold(waveform: Array) -> Array:
    """Replace `basis._fold`."""
    halves = np.zeros((2, len(waveform) + 1, waveform.shape[1]), np.float32)
    halves[:, :-1] = waveform
    halves[0, 1:, 1:] += waveform[:, :0:-1]
    halves[1, 1:, 1:] -= waveform[:, :0:-1]
    return halves


def _as_upper(band: Array) -> Array:
    return band.reshape(-1, band.shape[-1]).T[::-1]
