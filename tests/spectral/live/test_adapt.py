import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import pitchprior
from pitchprior.spectral.bands import HOP, LONG
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.live.adapt import OnlineTemplates
from pitchprior.spectral.live.windows import Windows
from pitchprior.spectral.templates import SUSTAIN
from playing import tone


def test_the_timbre_moves_toward_what_is_played():
    model, hollow = spectral_instrument(None), tone(57, 1.8, [1, 0, 1, 0, 1]).astype(np.float32)
    timbre, long = OnlineTemplates(model), Windows()(sliding_window_view(hollow, LONG)[::HOP]).long
    for index, frame in enumerate(long):
        timbre.add(frame, [pitchprior.Event("on", 57, 0.0, 0.1, 80)] * (index == 0))
    before, after = (t.spectra[SUSTAIN, 57 - 21] for t in (model.templates, timbre.refit(1.8)))
    target = long[-1] / long[-1].sum()
    assert np.abs(after - target).sum() < 0.3 * np.abs(before - target).sum()
