"""Learn one learner's instrument."""

from glue import Config, stage
from pitchprior.core.files import require_writable
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.runs.timing import timed
from pitchprior.experiment.steps.fit import fit


def main(config: Config) -> None:
    learner = config.learner(config.params.learner or "fl")
    folder = config.params.out_dir or config.root
    source, target = folder / paths.DATASET, folder / paths.kernels(learner.name)
    require_writable(target.parent)
    if any(source.iterdir()):  # else the data set is left out
        dataset = Dataset.load(source)
        if dataset.takes or dataset.isolated or folder == config.root:  # some sets only test
            with timed(target):
                fit(dataset, learner).save(target)


if __name__ == "__main__":
    stage(main)
