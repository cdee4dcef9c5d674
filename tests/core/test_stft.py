import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pitchprior.core import stft


@given(st.integers(1, 3000), st.sampled_from([64, 256]))
def test_stft_is_inverted_exactly(length, size):
    samples = np.random.default_rng(length).normal(size=(2, length))
    np.testing.assert_allclose(
        stft.synthesise(stft.analyse(samples, size), length), samples, atol=1e-5
    )
