import numpy as np

from pitchprior.core.draws import NO_DRAW, Draw


def test_a_draw_changes_only_the_last_bits_and_does_so_in_its_own_way():
    start = np.random.default_rng(0).normal(size=1000)
    nudged = [Draw(seed, number).nudged(start) for seed in (0, 1) for number in (0, 1)]
    assert all(5e-16 < np.std(each / start - 1) < 2e-15 for each in nudged)
    assert len({each.tobytes() for each in nudged}) == 4
    assert np.array_equal(Draw(1, 1).nudged(start), nudged[-1])
    assert NO_DRAW.nudged(start) is start
