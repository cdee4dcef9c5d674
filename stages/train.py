"""Infer one cell's posterior."""

from hydra_glue import stage
from pitchprior.core.instrument import Instrument
from pitchprior.experiment import paths
from pitchprior.experiment.config import Config
from pitchprior.experiment.recording import Recording
from pitchprior.experiment.train import train


def main(config: Config) -> None:
    instrument = Instrument.load(paths.kernels(config.learner))
    train(Recording.load(paths.RECORDING), instrument, config).save(paths.posterior(config.cell))


if __name__ == "__main__":
    stage(main)
