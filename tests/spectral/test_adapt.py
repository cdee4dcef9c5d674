from dataclasses import replace

import numpy as np

from pitchprior.io.audio import open_audio
from pitchprior.spectral.adapt import adapt, prior_weights
from pitchprior.spectral.bands import spectrogram_of
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.recording import NormalisedRecording
from pitchprior.spectral.settings import AdaptationSettings, SpectralSettings
from pitchprior.spectral.templates import SUSTAIN
from playing import in_turn, tone
from support import RATE


def clarinet(pitch, seconds):
    return tone(pitch, seconds, [1, 0, 0.8, 0, 0.6, 0, 0.4])


def adapted(settings=SpectralSettings()):
    samples, _ = in_turn([57, 62] * 3, 0.9, 0.2, clarinet)
    generic = spectral_instrument(None, settings)
    return generic, adapt(NormalisedRecording(open_audio(samples, RATE), generic), generic)


def test_the_templates_of_played_keys_move_most_of_the_way_to_their_spectra():
    generic, fitted = adapted()
    for pitch in (57, 62):
        played = spectrogram_of(clarinet(pitch, 1)).long[25]
        before, after = (
            np.abs(each.templates.spectra[SUSTAIN, pitch - 21] - played / played.sum()).sum()
            for each in (generic, fitted)
        )
        assert after < 0.3 * before


def test_it_can_be_turned_off():
    generic, fitted = adapted(SpectralSettings(adaptation=AdaptationSettings(enabled=False)))
    assert fitted is generic


def test_only_a_well_heard_instrument_holds_on_to_its_heard_keys():
    generic = spectral_instrument(None)
    well, barely = (prior_weights(replace(generic, heard=[*range(40, top)])) for top in (80, 45))
    assert (well[60 - 21], well[90 - 21]) == (25, 4) and set(barely.ravel()) == {4}
