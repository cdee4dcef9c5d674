import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pitchprior.spectral.bands import HOP, LONG, spectrogram
from pitchprior.spectral.live.windows import Windows
from support import RATE


def test_windows_at_another_rate_and_tuning_see_what_the_templates_do():
    def sound(rate, cents):
        time = np.arange(-round(0.2 * rate), 0) / rate * 2 ** (cents / 1200)
        return np.sin(2 * np.pi * np.outer(time, [220, 661, 3000])).sum(axis=1, dtype=np.float32)

    expected = spectrogram(sound(RATE, 0)[-LONG:]).long
    retuned, untuned = (
        np.abs(each(sound(44_100, 35)[None, -each.size :]).long - expected).sum() / expected.sum()
        for each in (Windows(44_100, 35), Windows(44_100))
    )
    assert retuned < 0.15 and untuned > 1


def test_a_steady_tone_is_predicted_and_its_restrike_is_not():
    time = np.arange(RATE) / RATE
    samples = np.sin(2 * np.pi * 443 * time + np.pi * (time > 0.8)).astype(np.float32)
    prediction_error = Windows()(sliding_window_view(samples, LONG)[::HOP]).prediction_error.max(
        axis=1
    )
    assert prediction_error[10:30].max() < 0.01 and prediction_error[30:].max() > 0.3
