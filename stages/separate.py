"""Separate the sources, under the slower `separation` settings."""

from glue import Config, stage
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.steps.fit import fit
from pitchprior.experiment.steps.infer import infer
from pitchprior.experiment.steps.outputs import save_outputs


def main(config: Config) -> None:
    """Writes artifacts/separation.npz."""
    dataset, (learner, model) = Dataset.load(paths.DATASET), config.separation()
    inference = infer(dataset.recordings[0], fit(dataset, learner), model)
    save_outputs(paths.SEPARATED, [inference])


if __name__ == "__main__":
    stage(main)
