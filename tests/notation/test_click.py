import numpy as np
import pytest

from pitchprior.notation.metre import Beats
from pitchprior.notation.tracking.click import ClickGrid, following


@pytest.mark.parametrize("seed", range(4))
def test_a_grid_stays_on_its_beats_though_most_chords_are_off_them(seed):
    random, beats = np.random.default_rng(seed), 1 + 0.5 * np.arange(64)
    chords = np.sort(np.r_[beats[::3], beats + 0.25]) + random.normal(0, 0.012, 86)
    grid = ClickGrid(Beats(beats, np.arange(64) % 4 + 1), 0.5, 4, np.zeros(0))
    assert following(grid, chords).times == pytest.approx(beats, abs=0.04)
