import numpy as np
import pytest

from pitchprior.core.kernel import Kernel
from pitchprior.waveform import markov
from support import ORDERS, band_to_dense


@pytest.mark.parametrize("order", ORDERS)
def test_markov_chain_has_the_matern_covariance(order):
    precision = band_to_dense(markov.chain_precision(order, np.array([0.4]), 6)[0])
    size, steps = markov.state_size(order), 0.4 * np.arange(7)
    expected = Kernel([1e-12], [1], [1], order).covariance(steps[:, None] - steps)
    np.testing.assert_allclose(np.linalg.inv(precision)[::size, ::size], expected, atol=1e-9)
