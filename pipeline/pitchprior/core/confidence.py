"""The logistic regression that gives a note its confidence. `make confidence` fits it."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pitchprior.core.files import read_json
from pitchprior.core.weights import in_use

CONFIDENCE_FILE = Path(__file__).parents[1] / "instruments/confidence.json"


class PlattScaling(NamedTuple):
    """A spectral note's log odds of being right, from the review network's, which are too high."""

    bias: float
    review: float


def packaged_scaling() -> PlattScaling:
    """The one that the spectral engine uses."""
    return _read(in_use(CONFIDENCE_FILE))


@lru_cache(maxsize=4)
def _read(file: Path) -> PlattScaling:
    return PlattScaling(**read_json(file)["platt"])
