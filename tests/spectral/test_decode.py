import numpy as np
import pytest

import pitchprior
from pitchprior.core.synthesis import render
from pitchprior.spectral import decode
from pitchprior.spectral.bands import spectrogram_of
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.instrument import spectral_instrument
from support import RATE, melody


@pytest.mark.parametrize("seed", range(2))
def test_judging_only_the_doubtful_steps_gives_the_notes_of_judging_all(seed, monkeypatch):
    generic, samples = spectral_instrument(None), render(melody(seed), 8, RATE)
    maps = FeatureMaps(spectrogram_of(Clip(samples, []).normalised().samples), generic.templates)
    quick = decode.decode_excerpt(maps, generic, 0.6)
    monkeypatch.setattr(decode, "_LEAP", 1)
    dense = decode.decode_excerpt(maps, generic, 0.6)
    assert len(dense) > 10 and [n.start for n in quick] == [n.start for n in dense]
    assert np.median([abs(a.end - b.end) for a, b in zip(quick, dense)]) < 1e-4
    assert pitchprior.score(dense, quick)["frame_f_measure"] > 99
