"""Fit the weights that give a note its confidence, on the sets of `confidence.data`."""

from collections.abc import Sequence

from glue import Config, stage
from pitchprior.core.files import write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.datasets import DataSource
from pitchprior.training.confidence import fit_confidence

BUILDS = ["confidence.json"]


def reads(config: Config) -> Values:
    """Those sets."""
    return {"sets": [config.data(name) for name in config["confidence.data"]]}


def main(sets: Sequence[DataSource]) -> None:
    """Writes reports/confidence.json."""
    fitted = fit_confidence(take for data in sets for take in data.prepare()[0].takes)
    write_json(file := paths.REPORTS / "confidence.json", fitted)
    print(file.read_text(encoding="utf-8"))


if __name__ == "__main__":
    stage(main, reads)
