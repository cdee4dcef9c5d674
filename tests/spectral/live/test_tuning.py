import numpy as np
import pytest

from pitchprior.core.synthesis import render
from pitchprior.spectral.bands import HOP
from pitchprior.spectral.instrument import spectral_instrument
from pitchprior.spectral.live.tuning import TuningTracker
from support import RATE, melody


@pytest.mark.slow
def test_the_tuning_is_followed_as_it_moves():
    tuning, followed = TuningTracker(spectral_instrument(None), RATE), []
    for cents in (-40, -15, 20, 45):
        samples = np.tile(render(melody(0), 8, RATE, cents), 5)
        for stop in range(tuning.size, len(samples), 10 * HOP):
            tuning.update(samples[stop - tuning.size : stop])
        followed.append(tuning.cents)
    np.testing.assert_allclose(followed, [-40, -15, 20, 45], atol=9)
