"""Warn if the user's labels do not fit their recording."""

from glue import Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset, Truth
from pitchprior.experiment.data.own import label_path
from pitchprior.experiment.steps.check import warn_if_mismatched


def main(config: Config) -> None:
    """Only for `data=own`: the public sets have been checked."""
    if config.params.data == "own":
        (recording,), (notes,) = (
            Dataset.load(paths.DATASET).recordings,
            Truth.load(paths.TRUTH).notes,
        )
        warn_if_mismatched(recording, notes, label_path(config.params.own))


if __name__ == "__main__":
    stage(main)
