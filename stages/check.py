"""Warn if the user's labels do not fit their recording."""

from glue import Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.datasets import DataSource


def reads(config: Config) -> Values:
    """The data set."""
    return {"data": config.data()}


def main(data: DataSource) -> None:
    """Reads artifacts/data."""
    data.check(Dataset.load(paths.DATASET), Truth.load(paths.TRUTH))


if __name__ == "__main__":
    stage(main, reads)
