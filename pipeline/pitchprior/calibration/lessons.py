"""What networks are taught from, and how one is fitted to the examples of many lessons."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pitchprior.calibration.descent import Schedule, descend, random_network
from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import HOP_S
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.network import Network
from pitchprior.spectral.templates import Templates

EDGE_FRAMES = 4  # a clip is cut out of longer audio, so its start looks like an onset

Examples = tuple[Array, Array]  # features, and targets with NaN where there is none
Spans = list[tuple[int, float, float]]  # each note's row, and its start and end in frames


@dataclass(frozen=True, eq=False)
class Lesson:
    """A clip, and the templates through which it is heard."""

    clip: Clip
    templates: Templates

    def spans(self) -> Spans:
        return [
            (note.pitch - KEYS[0], note.start / HOP_S, note.end / HOP_S)
            for note in self.clip.notes
            if KEYS[0] <= note.pitch <= KEYS[-1]
        ]


def distances_to(spans: Spans, frames: Array, rows: Array) -> Array:
    """[places, notes]: how many frames later each note starts, or infinity if on another key."""
    own_rows, starts, _ = np.array([*spans, (-1, 0, 0)], np.float32).T
    return np.where(rows[:, None] == own_rows, starts - frames[:, None].astype(np.float32), np.inf)


def nearest(distances: Array) -> Array:
    """The least in size, along the last axis."""
    return np.take_along_axis(distances, np.abs(distances).argmin(axis=-1)[..., None], -1)[..., 0]


def taught(
    start: Network | Sequence[int],
    examples: Iterable[Examples],
    odds: int,
    schedule: Schedule,
    share: float = 1.0,
) -> Network:
    """From `start`, or anew with layers of those sizes. The first `odds` outputs are log odds.

    It keeps `share` of its change: a little material teaches its quirks too, and makes a network
    forget other playing.
    """
    groups = list(examples)
    sizes = np.array([len(targets) for _, targets in groups])
    features, targets = map(np.vstack, zip(*groups))
    del groups
    # A slow solo has a tenth of the examples of a piano piece, and must not be drowned by it.
    copies = np.clip(np.sqrt(np.percentile(sizes, 80) / (sizes + 1)), 1, 4).round().astype(int)
    pool = np.repeat(np.arange(len(targets)), np.repeat(copies, sizes))
    first = start if isinstance(start, Network) else random_network(start, features)
    last = descend(first, features, targets, odds, schedule, pool) if len(pool) else first
    return Network(tuple(a + share * (b - a) for a, b in zip(first.layers, last.layers)))
