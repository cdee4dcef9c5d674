"""The beat tracker's weights, which `make beats` fits."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.files import read_json
from pitchprior.notation.tracking.click import GRID_CUES
from pitchprior.notation.tracking.downbeats import DOWNBEAT_CUES
from pitchprior.notation.tracking.pulses import MANNERS, PATH_CUES
from pitchprior.notation.tracking.readings import READING_CUES

WEIGHTS_FILE = Path(__file__).parents[2] / "notation/beat_weights.json"


@dataclass(frozen=True, eq=False)
class BeatWeights:
    """The weights of the tracker's four linear scores.

    Attributes:
        path: for PATH_CUES in each of MANNERS, [manners, cues].
        downbeat: for DOWNBEAT_CUES.
        reading: for READING_CUES.
        grid: for GRID_CUES.
    """

    path: Array
    downbeat: Array
    reading: Array
    grid: Array


@cache
def packaged_beat_weights() -> BeatWeights:
    """Load the weights that ship with the package."""
    stored = read_json(WEIGHTS_FILE)
    return BeatWeights(
        np.array([[stored["path"][m][cue] for cue in PATH_CUES] for m in MANNERS]),
        np.array([stored["downbeat"][cue] for cue in DOWNBEAT_CUES]),
        np.array([stored["reading"][cue] for cue in READING_CUES]),
        np.array([stored["grid"][cue] for cue in GRID_CUES]),
    )
