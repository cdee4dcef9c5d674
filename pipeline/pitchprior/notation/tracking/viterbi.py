"""The Viterbi algorithm on a lattice of beats, for many scorings of its steps at once."""

from collections.abc import Callable

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.tracking.lattice import LONGEST_BEAT_S, Lattice

Transitions = Callable[[slice, Array], Array]
_MISPLACED = 200.0  # the cost of contradicting the pickup hint


def best_paths(
    lattice: Lattice,
    scores: Array,
    transitions: Transitions,
    in_bars: bool = False,
    opening: int | None = None,
    skipping: float = 10.0,
) -> list[Array]:
    """Find the best path under each scoring.

    Args:
        lattice: the steps, of which there must be at least one.
        scores: each step's score, [groups, rows, steps]. This array is overwritten.
        transitions: maps the slice of steps out of a chord, and the indices of the steps into it,
            to the score of each pair, [groups, out, in].
        in_bars: if true, a row is the position in the bar at which a step ends, and a path moves
            through the rows as it counts beats. Otherwise each row is a separate scoring.
        opening: the row of the first chord's beat, from 0, if known.
        skipping: the cost of each beat that a path leaves out at either end. The first is free.

    Returns:
        For each group and row, the step indices of the best path that ends there.
    """
    times, chords = lattice.times, np.arange(len(lattice.times) + 1)
    by_last = np.argsort(lattice.last, kind="stable")
    outs = np.searchsorted(lattice.first, chords).tolist()
    ins = np.searchsorted(lattice.last[by_last], chords).tolist()
    openers = int(np.searchsorted(times, times[0] + LONGEST_BEAT_S))
    groups, rows, steps = scores.shape
    source_rows = np.broadcast_to(np.arange(rows)[:, None], (rows, steps))
    source_rows = (source_rows - lattice.beats) % rows if in_bars else source_rows
    sources = np.full(scores.shape, -1, np.int32)

    def misplaced(chord: int, out: slice) -> Array | float:
        """Return the cost of starting a path here. It is finite, so that a path always exists."""
        if opening is None:
            return 0.0
        return _MISPLACED * ((source_rows[:, out] != opening) | (chord > 0))

    for chord in range(len(times)):
        out, into = slice(outs[chord], outs[chord + 1]), by_last[ins[chord] : ins[chord + 1]]
        may_start = chord < openers
        if out.start == out.stop or not len(into):
            scores[..., out] += -misplaced(chord, out) if may_start else -np.inf
            continue
        earlier = scores.take(into, axis=2)
        earlier = earlier[:, source_rows[:, out]] if in_bars else earlier[:, :, None]
        totals = earlier + transitions(out, into)[:, None]
        choices = totals.argmax(axis=3)
        best = totals.take(np.arange(0, totals.size, len(into)).reshape(choices.shape) + choices)
        chosen = into.take(choices)
        if may_start:
            fresh = -skipping * _skipped(times[chord] - times[0], lattice.periods[out])
            fresh = fresh - misplaced(chord, out)
            best, chosen = np.maximum(best, fresh), np.where(best > fresh, chosen, -1)
        scores[..., out] += best
        sources[..., out] = chosen
    scores -= skipping * _skipped(times[-1] - times[lattice.last], lattice.periods)
    group, row = np.divmod(np.arange(groups * rows), rows)
    step, trail = scores.argmax(axis=2).ravel(), []
    while (step >= 0).any():
        trail.append(step)
        step, row = np.where(step >= 0, sources[group, row, step], -1), source_rows[row, step]
    return [path[path >= 0] for path in np.array(trail[::-1]).T]


def _skipped(seconds: Array, periods: Array) -> Array:
    return np.maximum(seconds / periods - 0.9, 0)
