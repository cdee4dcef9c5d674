"""Note where Basic Pitch is, so that DVC sees it come and go."""

from glue import Config, stage
from pitchprior.core.files import write_text
from pitchprior.experiment.config import paths
from pitchprior.experiment.models.basic_pitch import find_program


def main(config: Config) -> None:
    """Writes artifacts/basic_pitch.txt."""
    write_text(config.root / paths.ARTIFACTS / "basic_pitch.txt", f"{find_program()}\n")


if __name__ == "__main__":
    stage(main)
