"""What every script here imports first: the project's own library, and its values."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# DVC hashes the library in pipeline/, so that is the one to run, whichever is installed.
sys.path.insert(0, str(ROOT / "pipeline"))
# Most of a short stage is imports, and a fifth of those is the collector looking at them.
gc.set_threshold(50_000)
atexit.register(gc.freeze)

from pitchprior.core.console import plain_messages  # noqa: E402
from pitchprior.experiment.config.choices import Config, load_config  # noqa: E402
from pitchprior.experiment.config.params import parse_changes  # noqa: E402

__all__ = ["ROOT", "Config", "stage"]


def stage(step: Callable[[Config], None]) -> None:
    """Run `step` on params.yaml, with the changes that the arguments give as key=value.

    A stage works in the project's root, unless its own arguments give an `out_dir`.
    """
    with plain_messages():
        os.chdir(ROOT)
        step(load_config(ROOT, {"out_dir": None} | parse_changes(sys.argv[1:])))
