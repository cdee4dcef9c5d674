"""Where each key's partials lie: its tuning and its inharmonicity."""

from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.spectral_terms import KEYS

PARTIALS = 48


@dataclass(frozen=True, eq=False)
class PartialSeries:
    """Each key's tuning in `cents` from A440, and its inharmonicity coefficient B.

    Partial n lies at n f √((1 + B n²) / (1 + B)), where f is the first.
    """

    cents: Array
    inharmonicity: Array  # B

    def frequencies(self) -> Array:
        """Return the frequency of every partial of every key in Hz, [keys, PARTIALS]."""
        first = pitch_to_hz(KEYS + self.cents / 100)
        return first[:, None] * stretched(self.inharmonicity, PARTIALS)


def stretched(inharmonicity: Array, count: int) -> Array:
    """Return each partial's frequency over the first partial's, [len(inharmonicity), count]."""
    numbers, stiffness = np.arange(1, count + 1), inharmonicity[:, None]
    return numbers * np.sqrt((1 + stiffness * numbers**2) / (1 + stiffness))
