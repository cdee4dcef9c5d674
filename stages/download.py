"""Fetch the recording, and store its chord labels apart from it."""

from hydra_glue import stage
from pitchprior.experiment import paths
from pitchprior.experiment.config import Config
from pitchprior.experiment.prepare import prepare
from pitchprior.experiment.store import home_of


def main(config: Config) -> None:
    recording, truth = prepare(config, home_of(config.root))
    truth.save(paths.TRUTH)
    recording.save(paths.RECORDING)


if __name__ == "__main__":
    stage(main)
