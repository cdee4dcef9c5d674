"""The Basic Pitch baseline, run as a program from its own environment."""

import os
import shutil
from pathlib import Path

from pitchprior.experiment.models.outside import OutsideProgram


class BasicPitch(OutsideProgram):
    """Spotify's transcriber, with its default thresholds."""

    if_missing = "Basic Pitch is not installed. Set BASIC_PITCH to its program"
    table_ending = "_basic_pitch.csv"

    def command(self, folder: Path) -> list[str] | None:
        """Return the `basic-pitch` command, or None if it is not installed."""
        return [program, "--save-note-events", str(folder)] if (program := find_program()) else None


def find_program() -> str | None:
    """Return the path of `basic-pitch`, from $BASIC_PITCH or the PATH."""
    return shutil.which(os.environ.get("BASIC_PITCH", "basic-pitch"))
