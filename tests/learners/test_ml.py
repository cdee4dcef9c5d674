import numpy as np
import pytest

from pitchprior.learners import ml, tm
from support import RATE


@pytest.mark.parametrize("order", [0.5, 2.5])
def test_ml_moves_from_tm_to_the_true_partials(order):
    hz, amplitudes = np.array([262.0, 527.0, 793.0]), np.array([1.0, 0.2, 0.5])
    samples = amplitudes @ np.sin(2 * np.pi * np.outer(hz, np.arange(8000) / RATE))
    samples += 0.02 * np.random.default_rng(0).normal(size=8000)
    assert np.abs(tm.learn(samples, RATE, 60, partials=3).frequencies - hz).max() > 1.5
    kernel = ml.learn(samples, RATE, 60, partials=3, order=order, segment_s=0.016)
    np.testing.assert_allclose(kernel.frequencies, hz, atol=0.5)
    assert np.argsort(kernel.variances).tolist() == [1, 2, 0]
