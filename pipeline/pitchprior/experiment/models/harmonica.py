"""The Harmonica baseline (Ou and others, arXiv 2609.04640), as `harmonica-amt` reproduces it."""

import os
import shutil
from pathlib import Path
from typing import Literal

from pitchprior.experiment.models.outside import OutsideProgram

# Harmonica's own command would unpickle its weights, and use bfloat16, which some processors lack.
_SCRIPT = """
import contextlib, os, sys
os.environ["TORCH_FORCE_WEIGHTS_ONLY_LOAD"] = "1"
import harmonica, torch
torch.autocast = lambda **_: contextlib.nullcontext()
model = harmonica.Harmonica(sys.argv[1], device="cpu")
for file in sys.argv[2:]:
    model.transcribe(file).save_midi(os.path.splitext(file)[0] + ".mid")
"""


class Harmonica(OutsideProgram):
    """The Harmonica transcriber, with the thresholds that come with its weights."""

    if_missing = "Harmonica is not installed. Set HARMONICA_PYTHON to its environment's Python"
    table_ending = ".mid"
    size: Literal["nano", "small", "medium", "large", "x-large"] = "medium"

    def command(self, folder: Path) -> list[str] | None:
        """Return a command that runs our script in Harmonica's Python, or None without one."""
        return [python, "-I", "-c", _SCRIPT, self.size] if (python := find_python()) else None


def find_python() -> str | None:
    """Return the path of the Python in Harmonica's environment, from $HARMONICA_PYTHON."""
    return shutil.which(os.environ.get("HARMONICA_PYTHON", ""))
