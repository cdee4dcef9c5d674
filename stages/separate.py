"""Separate the sources, under the slower `separation` settings."""

from dataclasses import replace

from glue import Config, stage
from pitchprior.core.draws import NO_DRAW
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import save_outputs


def reads(config: Config) -> Values:
    """No note is decided here."""
    learner, model = config.separation()
    return {"learner": learner, "model": model.for_training()}


def main(learner: Learner, model: Model) -> None:
    """Writes artifacts/separation.npz, of the first recording."""
    dataset = Dataset.load(paths.DATASET)
    first = replace(dataset, recordings=dataset.recordings[:1])
    outputs = model.train(first, learner.instrument(dataset), NO_DRAW)
    save_outputs(paths.SEPARATED, outputs, sources=True)


if __name__ == "__main__":
    stage(main, reads)
