"""Separate the sources, under the slower `separation` settings."""

from glue import Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.steps.fit import fit
from pitchprior.experiment.steps.infer import infer


def main(config: Config) -> None:
    dataset, (learner, model) = Dataset.load(paths.DATASET), config.separation()
    infer(dataset.recordings[0], fit(dataset, learner), model).save(paths.SEPARATED)


if __name__ == "__main__":
    stage(main)
