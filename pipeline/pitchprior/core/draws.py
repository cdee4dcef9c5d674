"""Repeated runs of an optimiser, from starting points that differ only in their last bits.

An optimiser that is stopped early can magnify rounding errors, which differ between processors.
Repeated runs show on one machine how far those errors can move the result.
"""

from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array

_RELATIVE_CHANGE = 1e-15  # a few units in the last place of a double


@dataclass(frozen=True)
class Draw:
    """One repeated run, identified by `seed` and `number`. With no seed, it perturbs nothing."""

    seed: int | None = None
    number: int = 0

    def nudged(self, start: Array) -> Array:
        """Perturb each entry of an optimiser's starting point by about one part in 1e15."""
        if self.seed is None:
            return start
        changes = np.random.default_rng([self.seed, self.number]).standard_normal(start.shape)
        return start * (1 + _RELATIVE_CHANGE * changes)


NO_DRAW = Draw()
