"""The two logistic regressions that give a note its confidence. `make confidence` fits them."""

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


class KeyboardWeights(NamedTuple):
    """A candidate's log odds of being right under the waveform engine, feature by feature."""

    bias: float
    spectral: float  # the log odds of its confidence under the spectral engine
    share: float  # its source's level in the attack against the loudest source's, per 30 dB
    rise: float  # the same against its own level just before


class ConfidenceWeights(NamedTuple):
    """What instruments/confidence.json holds."""

    platt: PlattScaling
    keyboard: KeyboardWeights

    def to_json(self) -> dict[str, dict[str, float]]:
        """In the form of that file."""
        return {"platt": self.platt._asdict(), "keyboard": self.keyboard._asdict()}


def packaged_weights() -> ConfidenceWeights:
    """The weights that the engines use."""
    return _read(in_use(CONFIDENCE_FILE))


@lru_cache(maxsize=4)
def _read(file: Path) -> ConfidenceWeights:
    stored = read_json(file)
    return ConfidenceWeights(PlattScaling(**stored["platt"]), KeyboardWeights(**stored["keyboard"]))
