"""Record where Basic Pitch and Harmonica are installed, so that DVC notices a change."""

from glue import Config, stage
from pitchprior.core.files import write_text
from pitchprior.experiment.config import paths
from pitchprior.experiment.models.basic_pitch import find_program
from pitchprior.experiment.models.harmonica import find_python


def main(config: Config) -> None:
    """Write artifacts/basic_pitch.txt and artifacts/harmonica.txt."""
    write_text(config.root / paths.ARTIFACTS / "basic_pitch.txt", f"{find_program()}\n")
    write_text(config.root / paths.ARTIFACTS / "harmonica.txt", f"{find_python()}\n")


if __name__ == "__main__":
    stage(main)
