"""The logistic regression that gives a note its confidence. `make confidence` fits it."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pitchprior.core.files import read_json
from pitchprior.core.weights import in_use

CONFIDENCE_FILE = Path(__file__).parents[1] / "instruments/confidence.json"


class PlattScaling(NamedTuple):
    """A linear map from the onset network's overconfident log odds to calibrated log odds."""

    bias: float
    review: float  # the weight of the onset network's log odds


def packaged_scaling() -> PlattScaling:
    """Return the Platt scaling that the spectral engine uses, from confidence.json."""
    return _read(in_use(CONFIDENCE_FILE))


@lru_cache(maxsize=4)
def _read(file: Path) -> PlattScaling:
    return PlattScaling(**read_json(file)["platt"])
