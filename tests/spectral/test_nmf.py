import numpy as np
import pytest

from pitchprior.core.arrays import product
from pitchprior.core.synthesis import render
from pitchprior.spectral.bands import spectrogram_of
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.nmf import GainFit, factorise, local_level
from pitchprior.spectral.settings import NmfSettings
from support import RATE, melody


@pytest.mark.parametrize("rows", [0, 1, 3, 8, 9])
def test_a_few_frames_are_fitted_as_they_are_among_many(rows):
    spectra = spectral_instrument(None).templates.spectra[1, 25:70]
    data = np.random.default_rng(0).random((20, 45), np.float32) ** 8 @ spectra
    fit = GainFit(spectra, NmfSettings(negligible=0, coarse_updates=0))
    np.testing.assert_allclose(fit(data[:rows]), fit(data)[:rows], atol=1e-4)
    np.testing.assert_allclose(product(data[:rows], spectra.T), data[:rows] @ spectra.T, atol=1e-6)


def test_pruned_over_relaxed_updates_match_plain_ones():
    spectra, random = (
        spectral_instrument(None).templates.spectra[1, 25:70],
        np.random.default_rng(0),
    )
    data = (3 * (random.random((120, 45)) < 0.05) @ spectra + 1e-5).astype(np.float32)
    plain = np.ones((120, 45))
    for _ in range(300):
        plain *= (data / (plain @ spectra)) @ spectra.T
    for updates, tolerance in ((7, 0.12), (61, 0.02)):
        error = np.abs(GainFit(spectra, NmfSettings(updates, coarse_updates=0))(data) - plain)
        assert error.sum() < tolerance * plain.sum()


@pytest.mark.parametrize("frames", [191, 192, 193, 300])
def test_coarse_updates_match_fine_ones_on_a_spectrogram(frames):
    long = spectrogram_of(Clip(render(melody(0), 8, RATE), []).normalised().samples).long[:frames]
    templates = spectral_instrument(None).templates
    coarse, fine = (
        factorise(long / local_level(long), templates, long.shape[1], settings).pitched[:2].sum(0)
        for settings in (NmfSettings(), NmfSettings(coarse_updates=0))
    )
    assert np.abs(coarse - fine).sum() < 0.05 * fine.sum()
