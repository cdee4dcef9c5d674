"""Separate the sources, and score them where there are stems."""

from hydra_glue import stage
from pitchprior.core.files import write_json
from pitchprior.experiment import paths
from pitchprior.experiment.config import Config
from pitchprior.experiment.evaluate import separation_scores
from pitchprior.experiment.recording import Recording, Truth
from pitchprior.experiment.separate import separate
from pitchprior.io.audio import RATE
from pitchprior.io.writers import write_wav


def main(config: Config) -> None:
    trained = separate(Recording.load(paths.RECORDING), config)
    sources = trained.sources
    trained.save(paths.SEPARATED)
    for pitch, samples in sources.items():
        write_wav(paths.SOURCES / f"{pitch}.wav", samples, RATE)
    write_json(paths.SEPARATION, {"si_sdr_db": separation_scores(sources, Truth.load(paths.TRUTH))})


if __name__ == "__main__":
    stage(main)
