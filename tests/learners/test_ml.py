import numpy as np
import pytest

from pitchprior import PitchpriorWarning
from pitchprior.core.draws import Draw
from pitchprior.learners import ml, tm
from support import RATE

HZ, AMPLITUDES = np.array([262.0, 527.0, 793.0]), np.array([1.0, 0.2, 0.5])
SAMPLES = AMPLITUDES @ np.sin(2 * np.pi * np.outer(HZ, np.arange(8000) / RATE))
SAMPLES += 0.02 * np.random.default_rng(0).normal(size=8000)


@pytest.mark.parametrize("order", [0.5, 2.5])
def test_ml_moves_from_tm_to_the_true_partials(order):
    assert np.abs(tm.learn(SAMPLES, RATE, 60, partials=3).frequencies - HZ).max() > 1.5
    kernel = ml.learn(SAMPLES, RATE, 60, partials=3, order=order, segment_s=0.016)
    np.testing.assert_allclose(kernel.frequencies, HZ, atol=0.5)
    assert np.argsort(kernel.variances).tolist() == [1, 2, 0]


@pytest.mark.filterwarnings("error")
def test_ml_converges_so_that_repeated_runs_and_faint_noise_change_only_last_digits():
    noisy = SAMPLES + 1e-7 * np.random.default_rng(1).normal(size=8000)
    first, *others = (
        ml.learn(samples, RATE, 60, partials=3, segment_s=0.016, draw=Draw(0, number)).frequencies
        for number, samples in enumerate([SAMPLES, SAMPLES, noisy])
    )
    assert all(0 < np.abs(each - first).max() < 0.01 for each in others)


def test_ml_warns_at_its_limit():
    with pytest.warns(
        PitchpriorWarning, match="pitch 60 after 2 iterations.*learners.ml.iterations"
    ):
        ml.learn(SAMPLES, RATE, 60, partials=3, segment_s=0.016, iterations=2)
