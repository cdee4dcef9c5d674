"""Infer one cell's posterior."""

from glue import Config, stage
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.runs.timing import timed
from pitchprior.experiment.steps.infer import infer


def main(config: Config) -> None:
    model, learner = config.grid_model(config.params.model), config.params.learner or "fl"
    (recording,) = Dataset.load(paths.DATASET).recordings
    instrument = Instrument.load(paths.kernels(learner))
    with timed(target := paths.posterior(f"{model.name}-{learner}")):
        infer(recording, instrument, model).save(target)


if __name__ == "__main__":
    stage(main)
