import numpy as np
import pytest

from pitchprior import Instrument, Kernel
from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.instrument import spectral_instrument


@pytest.mark.parametrize("semitones", [-0.9, 0, 0.9])
def test_lent_keys_take_the_tuning_of_the_kernels(semitones):
    kernels = {
        pitch: Kernel(pitch_to_hz(pitch + semitones) * np.array([1, 2]), [0.7, 0.3], [30, 60])
        for pitch in (60, 64, 67)
    }
    fundamentals = spectral_instrument(Instrument(kernels)).templates.partial_hz[:, 0]
    errors = 12 * np.log2(fundamentals / pitch_to_hz(KEYS + semitones))
    assert np.abs(errors[1:-1]).max() < 0.15
