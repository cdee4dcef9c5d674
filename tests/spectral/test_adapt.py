from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from pitchprior.io.audio import open_audio
from pitchprior.spectral.adapt import adapt, prior_weights
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.recording import NormalisedRecording
from pitchprior.spectral.settings import AdaptationSettings, SpectralSettings
from pitchprior.spectral.templates import SUSTAIN
from playing import in_turn, tone
from support import RATE


def clarinet(pitch, seconds):
    return tone(pitch, seconds, [1, 0, 0.8, 0, 0.6, 0, 0.4])


def adapted(poles=(1,), **settings):
    """Return (recording, instrument) before and after adaptation."""
    samples, _ = in_turn([57, 62] * 3, 0.9, 0.2, clarinet)
    generic = spectral_instrument(None, SpectralSettings(adaptation=AdaptationSettings(**settings)))
    recording = NormalisedRecording(open_audio(lfilter([0.1], poles, samples), RATE), generic)
    return (recording, generic), adapt(recording, generic)


def test_the_templates_of_played_keys_move_most_of_the_way_to_their_spectra():
    for pitch, frame in ((57, 40), (62, 95)):
        errors = []
        for recording, instrument in adapted():
            played = recording.spectrogram(0, 100).long[frame]
            template = instrument.templates.spectra[SUSTAIN, pitch - 21]
            errors.append(np.abs(template - played / played.sum()).sum())
        assert errors[1] < 0.3 * errors[0]


def test_a_dull_microphone_is_equalised_at_the_same_loudness():
    (bright, bright_after), (dull, dull_after) = (
        [recording.spectrogram(30, 50).long for recording, _ in adapted(poles)]
        for poles in ([1], [1, -0.9])
    )
    assert np.abs(dull_after - bright_after).sum() < 0.5 * np.abs(dull - bright).sum()
    assert np.linalg.norm(dull_after) == pytest.approx(np.linalg.norm(dull), rel=0.1)


def test_it_can_be_turned_off():
    before, after = adapted(enabled=False)
    assert after == before
    (heard, _), (unequalised, _) = adapted(equalisation=0)
    np.testing.assert_allclose(
        unequalised.spectrogram(30, 50).long, heard.spectrogram(30, 50).long, 1e-5
    )


def test_only_a_well_heard_instrument_holds_on_to_its_heard_keys():
    generic = spectral_instrument(None)
    well, barely = (prior_weights(replace(generic, heard=[*range(40, top)])) for top in (80, 45))
    assert (well[60 - 21], well[90 - 21]) == (25, 8) and set(barely.ravel()) == {8}
