import numpy as np
import pytest

from pitchprior import gp
from support import ORDERS, RATE, two_kernels


@pytest.mark.parametrize("order", ORDERS)
def test_gpflow_kernel_matches_numpy_even_late_in_a_recording(order):
    kernel, times = two_kernels(order)[0], 3600 + np.arange(20)[:, None] / RATE
    converted = gp.MaternSpectralMixture.from_kernel(kernel)
    np.testing.assert_allclose(converted(times), kernel.covariance(times - times.T), atol=1e-9)
    np.testing.assert_allclose(converted(times, full_cov=False), 1)
