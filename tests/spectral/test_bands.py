import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pitchprior.core import spectral_terms, stft
from pitchprior.spectral import bands
from support import RATE


def test_spectrogram_matches_a_dense_one():
    samples = np.random.default_rng(0).normal(size=bands.LONG + 150 * bands.HOP)
    frame = samples[140 * bands.HOP :][: bands.LONG] * stft.hann(bands.LONG)
    expected = np.abs(np.fft.rfft(frame)) * 4 / bands.LONG @ bands.FILTERBANK
    np.testing.assert_allclose(bands.spectrogram(samples).long[140], expected, rtol=1e-3)
    assert len(bands.BAND_HZ) == spectral_terms.BANDS


@given(st.floats(60, 7000))
def test_a_partials_template_is_what_a_frame_sees_of_it(hz):
    seen = bands.spectrogram(np.sin(2 * np.pi * hz * np.arange(bands.LONG) / RATE)).long
    np.testing.assert_allclose(bands.partial_spectra(np.array([hz])), seen, atol=0.01)
