import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.synthesis import pluck
from pitchprior.learners import fl, tm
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


@given(st.integers(40, 90), st.floats(-110, 110))
def test_tm_measures_a_detuned_fundamental(pitch, cents):
    hz = pitch_to_hz(pitch + cents / 100)
    samples = pluck(hz, 0.6, RATE)
    assert tm.learn(samples, RATE, pitch).frequencies[0] == pytest.approx(hz, rel=0.003)
    nominal = tm.learn(samples, RATE, pitch, fundamental="nominal")
    assert nominal.frequencies[0] == pitch_to_hz(pitch)
    assert np.ptp(nominal.variances) == 0 and nominal.frequencies.max() < RATE / 2
