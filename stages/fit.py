"""Learn one learner's instrument from the data set's material."""

import os

from glue import Config, stage
from pitchprior.core.files import require_writable
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.runs.timing import timed
from pitchprior.experiment.steps.fit import fit


def main(config: Config) -> None:
    """Reads artifacts/data/recording, and writes to artifacts/instruments."""
    learner = config.learner()
    target = paths.instrument(config.recipe, learner.name)
    require_writable(target.parent)
    if Dataset.is_left_out(paths.DATASET):
        return
    dataset = Dataset.load(paths.DATASET)
    if config.params.out_dir and not (dataset.takes or dataset.isolated):  # some sets only test
        return
    with timed(target):
        (instrument := fit(dataset, learner)).save(target)
    if config.recipe == paths.OURS and "DVC_STAGE" not in os.environ:  # else `compare` copies it
        instrument.save(paths.kernels(learner.name))


if __name__ == "__main__":
    stage(main)
