import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.synthesis import pluck
from pitchprior.learners import tm
from support import RATE


@given(st.integers(40, 90), st.floats(-110, 110))
def test_tm_measures_a_detuned_fundamental(pitch, cents):
    hz = pitch_to_hz(pitch + cents / 100)
    samples = pluck(hz, 0.6, RATE)
    assert tm.learn(samples, RATE, pitch).frequencies[0] == pytest.approx(hz, rel=0.003)
    nominal = tm.learn(samples, RATE, pitch, fundamental="nominal")
    assert nominal.frequencies[0] == pitch_to_hz(pitch)
    assert np.ptp(nominal.variances) == 0 and nominal.frequencies.max() < RATE / 2
