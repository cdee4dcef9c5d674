import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior.core.kernel import Kernel, add_kernels
from support import ORDERS

partials = st.tuples(st.floats(50, 3000), st.floats(0.01, 2), st.floats(20, 400))
kernels = st.builds(
    lambda rows, order: Kernel(*np.array(rows).T, order),
    st.lists(partials, min_size=1, max_size=5),
    st.sampled_from(ORDERS),
)
KERNEL = Kernel([100, 200, 4000], [16, 1, 4], [9, 9, 9])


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


def test_the_strongest_partials_are_kept_in_order():
    assert KERNEL.strongest(2).frequencies.tolist() == [100, 4000]
