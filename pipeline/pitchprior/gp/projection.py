"""Products with Kfu, the covariance between a window's samples and its inducing points.

With a dense Kfu, the marginal variances cost O(N M²) and dominate an L-BFGS iteration. The kernel
is stationary and the points are evenly spaced, so convolutions give the same values in O(N M).

Shapes: N samples; M inducing points, of which the first J = M - 1 lie S samples apart.
"""

from dataclasses import dataclass

import numba
import numpy as np
from scipy import fft

from pitchprior.core.arrays import Array

_compiled = numba.njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})


@dataclass(frozen=True)
class InducingGrid:
    """Inducing points at every `spacing`-th sample of a window, and at its last sample."""

    length: int
    spacing: int
    rate: int

    @property
    def points(self) -> Array:
        """The sample index of each inducing point, [M]."""
        return np.append(np.arange(0, self.length - 1, self.spacing), self.length - 1)

    @property
    def period(self) -> int:
        """The length, in spacings, of a circular convolution that does not wrap in the window."""
        return 2 * fft.next_fast_len(len(self.points) - 1)


class DenseProjection:
    """Products with Kfu [N, M] as a dense matrix. `by_lag` is the kernel at 0, 1, 2 … samples."""

    def __init__(self, by_lag: Array, grid: InducingGrid) -> None:
        self._kfu = by_lag[np.abs(np.arange(grid.length)[:, None] - grid.points)]

    def apply(self, weights: Array, spread: Array) -> tuple[Array, Array]:
        """Return Kfu @ weights, and the sum of squares of each row of Kfu @ spread, both [N]."""
        return self._kfu @ weights, np.square(self._kfu @ spread).sum(axis=1)

    def gradients(self, grad_mean: Array, grad_var: Array, spread: Array) -> tuple[Array, Array]:
        """Backpropagate through `apply`, to `weights` [M] and `spread` [M, M]."""
        return grad_mean @ self._kfu, 2 * (self._kfu.T * grad_var) @ (self._kfu @ spread)


class ToeplitzProjection:
    """The products of `DenseProjection`, by FFT. `by_lag` must cover the grid's whole period.

    With k_n a row of Kfu and B = spread spreadᵀ, k_nᵀ B k_n = Σ_d Σ_i B[i, i + d] p_d(n - i S),
    where p_d(t) = k(t) k(t - d S). So each diagonal of B is convolved with its own filter.
    The last inducing point lies off the even grid, and is added separately.

    A signal is laid out as [interval, sample within it]. Its spectrum is taken over the intervals,
    which gives F = period / 2 + 1 bins.
    """

    def __init__(self, by_lag: Array, grid: InducingGrid) -> None:
        self._grid, count, size = grid, len(grid.points) - 1, grid.period * grid.spacing
        bins, offsets = np.arange(grid.period // 2 + 1)[:, None], np.arange(count)
        self._last = by_lag[: grid.length][::-1].copy()
        circular = by_lag[np.minimum(np.arange(size), size - np.arange(size))]
        self._kernel = fft.rfft(circular.reshape(grid.period, -1), axis=0)  # [F, S]

        # p_d is even about d S / 2, so without that delay its spectrum is real, and half the size.
        self._products = np.empty((len(bins), grid.spacing, count))  # at bin f + period · s
        for offset in offsets:
            spectrum = _centred_spectrum(by_lag, offset * grid.spacing, size)
            signs = (-1.0) ** (offset * np.arange(grid.spacing))
            self._products[..., offset] = spectrum.reshape(-1, grid.period).T[: len(bins)] * signs
        twice = np.minimum(offsets + 1, 2)  # B is symmetric, so off-diagonals count twice
        self._delays = twice * np.exp(-1j * np.pi * bins * offsets / grid.period)  # [F, J]
        self._twiddles = np.exp(2j * np.pi * bins * np.arange(grid.spacing) / size)  # [F, S]
        rows, columns = np.triu_indices(count)
        self._in_matrix = rows * (count + 1) + columns
        self._in_diagonals = rows * count + columns - rows

    def apply(self, weights: Array, spread: Array) -> tuple[Array, Array]:
        """Return Kfu @ weights, and the sum of squares of each row of Kfu @ spread, both [N]."""
        matrix, period, last = spread @ spread.T, self._grid.period, self._last
        diagonals = np.zeros((period, len(matrix) - 1))  # [i, d]
        diagonals.ravel()[self._in_diagonals] = matrix.ravel()[self._in_matrix]
        summed = _sum_over_diagonals(self._products, fft.rfft(diagonals, axis=0) * self._delays)
        squares = self._signal(fft.ifft(summed) * self._twiddles)
        squares += last * (2 * self._filtered(matrix[-1, :-1]) + matrix[-1, -1] * last)
        return self._filtered(weights[:-1]) + weights[-1] * last, squares

    def gradients(self, grad_mean: Array, grad_var: Array, spread: Array) -> tuple[Array, Array]:
        """Backpropagate through `apply`, to `weights` [M] and `spread` [M, M]."""
        summed = fft.fft(self._spectrum(grad_var) * self._twiddles.conj(), norm="forward")
        spectra = _sum_over_bins(self._products, summed) * self._delays.conj()
        upper = np.zeros_like(spread)  # the gradient for B's upper triangle
        upper.ravel()[self._in_matrix] = fft.irfft(spectra, axis=0).ravel()[self._in_diagonals]
        with_last = grad_var * self._last
        upper[:-1, -1], upper[-1, -1] = 2 * self._correlated(with_last), with_last @ self._last
        grad_weights = np.append(self._correlated(grad_mean), grad_mean @ self._last)
        return grad_weights, (upper + upper.T) @ spread

    def _filtered(self, values: Array) -> Array:
        """Return Σ_i values[i] k(n - i S) at every sample n, from [J] to [N]."""
        return self._signal(fft.rfft(values, self._grid.period)[:, None] * self._kernel)

    def _correlated(self, signal: Array) -> Array:
        """Apply the adjoint of `_filtered`, from [N] to [J]."""
        spectrum = np.einsum("fs,fs->f", self._spectrum(signal), self._kernel.conj())
        return fft.irfft(spectrum)[: self._products.shape[-1]]

    def _signal(self, spectrum: Array) -> Array:
        return fft.irfft(spectrum, axis=0).ravel()[: self._grid.length]

    def _spectrum(self, signal: Array) -> Array:
        padded = np.zeros((self._grid.period, self._grid.spacing))
        padded.ravel()[: len(signal)] = signal
        return fft.rfft(padded, axis=0)


def _centred_spectrum(by_lag: Array, shift: int, size: int) -> Array:
    """Return the `size`-point DFT of k(t) k(t - shift), with time counted from shift / 2."""
    between = shift % 2  # whether the centre falls between two samples
    lags = (shift + 1) // 2 + np.arange(size // 2 + 1 - between)
    half = fft.dct(by_lag[lags] * by_lag[np.abs(lags - shift)], type=1 + between)
    return np.concatenate([half, np.zeros(between), (-1) ** between * half[size // 2 - 1 : 0 : -1]])


# These two loops read the table once. BLAS would copy it first, and take three times as long.
@_compiled
def _sum_over_diagonals(table: Array, values: Array) -> Array:
    """Return Σ_d table[f, s, d] values[f, d], for a real table and complex values."""
    result = np.empty(table.shape[:2], np.complex128)
    for f in range(len(table)):
        real, imaginary = values[f].real.copy(), values[f].imag.copy()
        for s in range(table.shape[1]):
            row, real_sum, imaginary_sum = table[f, s], 0.0, 0.0
            for d in range(len(row)):
                real_sum += row[d] * real[d]
                imaginary_sum += row[d] * imaginary[d]
            result[f, s] = complex(real_sum, imaginary_sum)
    return result


@_compiled
def _sum_over_bins(table: Array, values: Array) -> Array:
    """Return Σ_s table[f, s, d] values[f, s], which is the adjoint of `_sum_over_diagonals`."""
    result = np.empty((len(table), table.shape[2]), np.complex128)
    for f in range(len(table)):
        real, imaginary = np.zeros(table.shape[2]), np.zeros(table.shape[2])
        for s in range(table.shape[1]):
            row, value = table[f, s], values[f, s]
            for d in range(len(row)):
                real[d] += row[d] * value.real
                imaginary[d] += row[d] * value.imag
        for d in range(len(real)):
            result[f, d] = complex(real[d], imaginary[d])
    return result
