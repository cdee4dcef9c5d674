import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pitchprior.core.synthesis import render
from pitchprior.spectral.bands import HOP, LONG
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.live.feature_maps import LiveFeatureMaps
from pitchprior.spectral.live.windows import Windows
from support import RATE, melody


def test_frame_by_frame_features_are_those_that_the_networks_were_trained_on():
    samples, templates = render(melody(1, seconds=2), 2, RATE), spectral_instrument(None).templates
    whole, single, windows = (
        LiveFeatureMaps.of(samples, templates),
        LiveFeatureMaps(templates),
        Windows(),
    )
    rows = np.arange(88)
    frames = sliding_window_view(np.pad(samples.astype(np.float32), (LONG, 0)), LONG)[::HOP]
    for index, frame in enumerate(frames):
        single.extend(windows(frame[None]))
        if index % 10 == 9:
            dense, fast = (
                each.gather(each.taps.review, np.full(88, now), rows, rows % 16)
                for each, now in ((whole, index), (single, 0))
            )
            assert np.abs(dense - fast).mean() < 1e-3 < dense.mean()
