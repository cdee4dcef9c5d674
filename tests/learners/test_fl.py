import numpy as np
import pytest

from pitchprior.learners import fl
from support import RATE

TIME = np.arange(2 * RATE) / RATE


@pytest.mark.parametrize("order", [0.5, 1.5, 2.5])
def test_fl_recovers_known_partials(order):
    hz, amplitudes, decay = np.array([248.2, 497.9, 751.3, 1260.0]), np.array([1, 0.3, 0.6, 0.1]), 6
    samples = amplitudes @ np.sin(2 * np.pi * np.outer(hz, TIME)) * np.exp(-decay * TIME)
    kernel = fl.learn(samples, RATE, 60, partials=4, order=order, exponent=2)
    np.testing.assert_allclose(kernel.frequencies, hz, atol=0.1)
    np.testing.assert_allclose(kernel.variances, amplitudes**2 / (amplitudes**2).sum(), rtol=0.05)
    assert kernel.order == order
    if order == 0.5:  # the power spectrum of a damped sine is that Lorentzian exactly
        np.testing.assert_allclose(kernel.decays, decay, rtol=0.05)


def test_fl_of_a_pure_sine_is_finite_and_at_its_frequency():
    kernel = fl.learn(np.sin(2 * np.pi * 440 * TIME).astype(np.float32), RATE, 69)
    assert kernel.frequencies[kernel.variances.argmax()] == pytest.approx(440, abs=0.1)
