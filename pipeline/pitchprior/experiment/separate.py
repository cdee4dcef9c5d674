"""Each pitch's source as audio, under the slower `separation` settings."""

from pitchprior.experiment.config import Config
from pitchprior.experiment.fit import fit
from pitchprior.experiment.recording import Recording
from pitchprior.experiment.train import Trained, train


def separate(recording: Recording, config: Config) -> Trained:
    cell = config.for_separation()
    return train(recording, fit(recording, cell)[0], cell)
