import numpy as np
import pytest
import soundfile

from pitchprior.core.synthesis import render
from pitchprior.experiment.data.dataset import Sound
from pitchprior.experiment.data.overlap import OverlapFinder
from pitchprior.experiment.data.sounds import read_sound
from support import RATE, melody


def performance(seed, cents=0):
    return render(melody(seed, seconds=16), 16, RATE, cents)


def is_shared(take, test):
    return list(OverlapFinder([take]).shared_with(Sound("test", test))) == [take.name]


@pytest.mark.parametrize("seed", range(4))
def test_a_cut_softer_lossy_copy_is_found_and_another_performance_is_not(seed, tmp_path):
    test, random = performance(seed), np.random.default_rng(seed)
    start = random.integers(9 * RATE)
    copy = np.r_[np.zeros(random.integers(RATE)), -0.3 * test[start : start + 7 * RATE]]
    soundfile.write(tmp_path / "copy.ogg", copy, RATE)
    assert is_shared(read_sound(tmp_path / "copy.ogg"), test)
    assert is_shared(Sound("longer", test), copy)
    assert not is_shared(Sound("same score", performance(seed, cents=7)), test)
    assert not is_shared(Sound("another score", performance(seed + 10)), test)


@pytest.mark.filterwarnings("error")
def test_a_note_or_silence_is_no_shared_piece():
    test = performance(0)
    assert not is_shared(Sound("note", test[: 2 * RATE]), test)
    assert not is_shared(Sound("silence", 0 * test), 0 * test)
