"""Warn if your labels do not fit their recording."""

from glue import Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.data.truth import Truth


def main(config: Config) -> None:
    """Check the labels in artifacts/data."""
    config.data().check(Dataset.load(paths.DATASET), Truth.load(paths.TRUTH))


if __name__ == "__main__":
    stage(main)
