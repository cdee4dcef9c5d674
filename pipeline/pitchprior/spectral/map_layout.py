"""The feature maps as one matrix with a row per frame, so that a network's input is one gather."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import KEYS

MARGIN = 36  # empty keys on each side of a table whose neighbours are read


class MapLayout:
    """The columns of maps that lie side by side. Each map is given as (width, empty margin)."""

    def __init__(self, **channels: tuple[int, int]) -> None:
        widths = (size + 2 * margin for size, margin in channels.values())
        *edges, self.width = accumulate(widths, initial=0)
        self.columns = {
            name: slice(edge + margin, edge + margin + size)
            for edge, (name, (size, margin)) in zip(edges, channels.items())
        }

    def taps(self, channel: str, times: Sequence[int], columns: Array | range) -> Array:
        """Return flat indices relative to the start of a frame's row, [keys, times × columns]."""
        columns = np.broadcast_to(columns, (len(KEYS), np.shape(columns)[-1]))
        places = self.width * np.array(times)[:, None] + columns[:, None]
        return places.reshape(len(KEYS), -1) + self.columns[channel].start
