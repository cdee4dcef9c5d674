"""Learn one learner's kernels."""

from hydra_glue import stage
from pitchprior.core.files import write_json
from pitchprior.experiment import paths
from pitchprior.experiment.config import Config
from pitchprior.experiment.fit import fit
from pitchprior.experiment.recording import Recording


def main(config: Config) -> None:
    instrument, seconds = fit(Recording.load(paths.RECORDING), config)
    write_json(paths.fit_time(config.learner), {"fit_s": seconds})
    instrument.save(paths.kernels(config.learner))


if __name__ == "__main__":
    stage(main)
