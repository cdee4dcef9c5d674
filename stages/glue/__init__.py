"""What makes each script in stages/ a Hydra application. Scripts import it first."""

import atexit
import gc
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# DVC hashes the library in pipeline/, so that is the one to run, whichever is installed.
sys.path.insert(0, str(ROOT / "pipeline"))
sys.path.append(str(ROOT))  # for a `_target_` in a module of the user's
# Most of a short stage is imports, and a fifth of those is the collector looking at them.
gc.set_threshold(50_000)
atexit.register(gc.freeze)

from glue.application import launch, load, stage  # noqa: E402
from glue.config import Config  # noqa: E402

__all__ = ["ROOT", "Config", "launch", "load", "stage"]
