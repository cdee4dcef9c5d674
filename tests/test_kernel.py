import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior.core.kernel import Kernel, add_kernels
from pitchprior.waveform import banded, markov

ORDERS = (0.5, 1.5, 2.5)
partials = st.tuples(st.floats(50, 3000), st.floats(0.01, 2), st.floats(20, 400))
kernels = st.builds(
    lambda rows, order: Kernel(*np.array(rows).T, order),
    st.lists(partials, min_size=1, max_size=5),
    st.sampled_from(ORDERS),
)


@given(kernels, st.integers(0, 99))
def test_kernel_is_positive_semidefinite(kernel, seed):
    times = np.random.default_rng(seed).uniform(0, 0.05, 60)
    assert np.linalg.eigvalsh(kernel.covariance(times[:, None] - times)).min() > -1e-9


@given(kernels)
def test_density_is_the_numerical_transform(kernel):
    rate, size = 128_000, 1 << 18
    lags = np.fft.fftfreq(size) * size / rate
    transform = np.fft.rfft(kernel.covariance(lags)).real[:8000] / rate
    density = kernel.density(np.fft.rfftfreq(size, 1 / rate)[:8000])
    np.testing.assert_allclose(density, transform, atol=1e-4 * density.max())


@given(kernels)
def test_added_kernels_add_their_covariances(kernel):
    lags = np.linspace(0, 0.01, 7)
    total = add_kernels([kernel, kernel.normalised()]).covariance(lags)
    np.testing.assert_allclose(total, kernel.covariance(lags) * (1 + 1 / kernel.variances.sum()))


@pytest.mark.parametrize("values", [([1], [0], [1]), ([1], [1], [np.nan]), ([1, 2], [1], [1])])
def test_impossible_kernels_are_refused(values):
    with pytest.raises(ValueError):
        Kernel(*values)


def dense(band):
    """One band matrix as a full symmetric one."""
    lower = sum(np.diag(band[k:, k], -k) for k in range(band.shape[1]))
    return lower + np.tril(lower, -1).T


@pytest.mark.parametrize("order", ORDERS)
def test_markov_chain_has_the_matern_covariance(order):
    precision = dense(markov.chain_precision(order, np.array([0.4]), 6)[0])
    size, steps = markov.state_size(order), 0.4 * np.arange(7)
    expected = Kernel([1e-12], [1], [1], order).covariance(steps[:, None] - steps)
    np.testing.assert_allclose(np.linalg.inv(precision)[::size, ::size], expected, atol=1e-9)


@given(st.integers(0, 999), st.integers(1, 6))
def test_banded_algebra_matches_dense(seed, width):
    random = np.random.default_rng(seed)
    band, right = random.normal(size=(2, 12, width)), random.normal(size=(2, 12))
    band[..., 0] = 30
    factor = banded.cholesky(band)
    for m, matrix in enumerate(map(dense, band)):
        inside = matrix != 0
        np.testing.assert_allclose(banded.multiply(band, right)[m], matrix @ right[m])
        np.testing.assert_allclose(
            banded.solve(factor, right)[m], np.linalg.solve(matrix, right[m])
        )
        inverse = dense(banded.inverse_band(factor)[m])
        np.testing.assert_allclose(inverse[inside], np.linalg.inv(matrix)[inside], atol=1e-12)
