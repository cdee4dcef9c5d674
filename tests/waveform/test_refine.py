import numpy as np
import pytest

from pitchprior import Kernel, Note
from pitchprior.core.notes import pitch_to_hz
from pitchprior.waveform.refine import refined
from pitchprior.waveform.settings import WaveformSettings
from support import RATE

NUMBERS, TIME = np.arange(1, 6), np.arange(6 * RATE) / RATE
NOMINAL = {p: Kernel(pitch_to_hz(p) * NUMBERS, NUMBERS**-2.0, np.full(5, 10)) for p in (55, 61, 66)}
AMPLITUDES = np.array([0.5, 0.1, 1.0, 0.3, 0.1])
CHORDS = [Note(0, 4, 55), Note(0, 6, 61)]  # no pitch that sounds is alone throughout


def played(cents, stiffness=0.0):
    """Return a detuned mixture, and the true frequencies of each pitch's partials."""
    hz = {
        note.pitch: NOMINAL[note.pitch].frequencies
        * 2 ** (own / 1200)
        * (1 + stiffness * NUMBERS**2)
        for note, own in zip(CHORDS, cents)
    }
    tones = (
        AMPLITUDES @ np.sin(2 * np.pi * np.outer(hz[n.pitch], TIME)) * (n.end > TIME)
        for n in CHORDS
    )
    return sum(tones), hz


@pytest.mark.parametrize(
    ("model", "cents", "stiffness"),
    [("sig", (-90, -90), 0), ("sof", (60, 85), 0), ("loo", (10, -10), 0), ("sig", (0, 0), 3e-4)],
)
def test_the_tuning_the_partials_and_their_weights_are_found(model, cents, stiffness):
    samples, hz = played(cents, stiffness)
    found = refined(samples, RATE, NOMINAL, model, WaveformSettings(refine_rounds=4))
    for pitch, true in hz.items():
        errors = 1200 * np.log2(found[pitch].frequencies / true)
        assert np.abs(errors[AMPLITUDES > 0.2]).max() < 2
        assert found[pitch].variances.argmax() == AMPLITUDES.argmax()
    np.testing.assert_allclose(found[66].variances, NOMINAL[66].variances, rtol=0.1)  # unheard


def test_no_round_and_no_sound_change_nothing():
    assert refined(played((9, 9))[0], RATE, NOMINAL, "sig", WaveformSettings()) == NOMINAL
    assert refined(0 * TIME, RATE, NOMINAL, "sig", WaveformSettings(refine_rounds=2)) == NOMINAL


def test_tuning_does_not_move_a_kernel_to_the_neighbouring_pitch():
    keys = {p: Kernel(pitch_to_hz(p) * NUMBERS, np.ones(5), np.full(5, 10)) for p in range(54, 63)}
    found = refined(played((-40, -40))[0], RATE, keys, "sig", WaveformSettings(refine_rounds=1))
    assert 1200 * np.log2(found[55].frequencies[0] / pitch_to_hz(55)) == pytest.approx(-40, abs=3)
