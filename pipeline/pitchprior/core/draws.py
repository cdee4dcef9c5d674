"""Draws: runs of an optimiser whose starts differ only in their last bits.

An optimiser that is stopped early can magnify rounding, which differs from one processor to the
next. A set of draws shows on one machine how far that moves its result.
"""

from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array

_RELATIVE_CHANGE = 1e-15  # a few units in the last place of a double


@dataclass(frozen=True)
class Draw:
    """Draw `number` of the set with this `seed`. Without a seed, it changes nothing."""

    seed: int | None = None
    number: int = 0

    def nudged(self, start: Array) -> Array:
        """An optimiser's start, with each entry changed by about 1e-15 of its value."""
        if self.seed is None:
            return start
        changes = np.random.default_rng([self.seed, self.number]).standard_normal(start.shape)
        return start * (1 + _RELATIVE_CHANGE * changes)


NO_DRAW = Draw()
