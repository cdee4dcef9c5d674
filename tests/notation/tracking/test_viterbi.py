import numpy as np
import pytest

from pitchprior.notation.tracking.lattice import lattice_of
from pitchprior.notation.tracking.viterbi import _skipped, best_paths


def every_path(lattice, path=()):
    following = lattice.first == lattice.last[path[-1]] if path else lattice.first >= 0
    for step in np.flatnonzero(following):
        yield (*path, step)
        yield from every_path(lattice, (*path, step))


@pytest.mark.parametrize("in_bars", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_best_of_all_paths(seed, in_bars):
    random = np.random.default_rng(seed)
    times = np.cumsum(random.uniform(0.15, 0.4, 6))
    lattice = lattice_of(times, np.zeros(len(times)))
    count = len(lattice.first)
    scores, moves = random.normal(size=(1, 3, count)), random.normal(size=(1, count, count))

    def total(path, row):
        path = np.array(path)
        beats_to_come = np.cumsum(lattice.beats[path][::-1])[::-1] - lattice.beats[path]
        skipped = (
            times[lattice.first[path[0]]] - times[0],
            times[-1] - times[lattice.last[path[-1]]],
        )
        return (
            scores[0, (row - in_bars * beats_to_come) % 3, path].sum()
            + moves[0, path[1:], path[:-1]].sum()
            - 10 * _skipped(np.array(skipped), lattice.periods[path[[0, -1]]]).sum()
        )

    found = best_paths(lattice, scores.copy(), lambda out, into: moves[:, out, into], in_bars)
    for row, path in enumerate(found):
        assert total(path, row) == pytest.approx(max(total(p, row) for p in every_path(lattice)))
