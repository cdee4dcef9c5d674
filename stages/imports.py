"""Note the code that each learner imports, which dvc.yaml cannot know."""

from glue import Config, stage
from pitchprior.core.files import write_text
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.code import code_digest, imported_files


def main(config: Config) -> None:
    for name, entry in config.params.learners.items():
        write_text(paths.IMPORTS / name, code_digest(*imported_files(config.root / entry.code)))


if __name__ == "__main__":
    stage(main)
