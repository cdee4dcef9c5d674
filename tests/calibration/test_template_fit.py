import numpy as np
import pytest

from pitchprior import Note
from pitchprior.calibration.settings import TimbreSettings
from pitchprior.calibration.template_fit import fit_templates, kernels_of
from pitchprior.core.notes import pitch_to_hz
from pitchprior.spectral.bands import BAND_HZ, spectrogram_of
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.series import PartialSeries
from pitchprior.spectral.templates import SUSTAIN
from playing import tone

HARMONIC = PartialSeries(np.zeros(88), np.zeros(88)).frequencies()
AMPLITUDES = [1, 0.1, 0.5]


def fitted(stray_hz=None, **settings):
    sound = tone(69, 2, AMPLITUDES)
    if stray_hz:
        sound += 0.5 * np.sin(2 * np.pi * stray_hz * np.arange(len(sound)) / 16_000)
    clip = Clip(np.pad(sound, 3200), [Note(0.2, 2.2, 69)]).normalised()
    return fit_templates([clip], HARMONIC, TimbreSettings(**settings)).templates()


@pytest.mark.parametrize("kernels", ["prior", "only", "none"])
def test_a_heard_key_gets_its_spectrum_and_its_neighbour_the_same_one_higher(kernels):
    spectra = fitted(kernels=kernels).spectra[SUSTAIN]
    for pitch in (69, 71):
        played, template = spectrogram_of(tone(pitch, 1, AMPLITUDES)).long[25], spectra[pitch - 21]
        assert played @ template / np.linalg.norm(played) / np.linalg.norm(template) > 0.9


def test_only_free_templates_hold_what_lies_between_the_partials():
    band = np.abs(BAND_HZ - 650).argmin()
    free, kernel = (fitted(650, kernels=k).spectra[SUSTAIN, 69 - 21] for k in ("prior", "only"))
    assert free[band] > 0.2 * free.max() and kernel[band] < 0.02 * kernel.max()


def test_a_kernel_has_the_partials_powers():
    kernel = kernels_of(fitted())[69]
    np.testing.assert_allclose(kernel.frequencies[:3], pitch_to_hz(69) * np.arange(1, 4), atol=0.01)
    np.testing.assert_allclose(kernel.variances[:3], np.square(AMPLITUDES) / 1.26, atol=0.06)
