"""Separate a recording into one source per pitch, with the slower settings of `separation`."""

from dataclasses import replace

from glue import Config, stage
from pitchprior.core.draws import NO_DRAW
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.models.outputs import save_outputs


def main(config: Config) -> None:
    """Separate the data set's first recording, and write artifacts/separation.npz."""
    learner, model = config.separation()
    dataset = Dataset.load(paths.DATASET)
    first = replace(dataset, recordings=dataset.recordings[:1])
    outputs = model.train(first, learner.instrument(dataset), NO_DRAW)
    save_outputs(paths.SEPARATED, outputs, sources=True)


if __name__ == "__main__":
    stage(main)
