"""The code that makes each script in stages/ a Hydra application. Import it before pitchprior."""

import atexit
import gc
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Run the library in pipeline/, which DVC hashes, even if another version is installed.
sys.path.insert(0, str(ROOT / "pipeline"))
sys.path.append(str(ROOT))  # so that a `_target_` can name the user's modules
# A short stage is mostly imports, and garbage collection would take a fifth of their time.
gc.set_threshold(50_000)
atexit.register(gc.freeze)

from glue.application import launch, load, stage  # noqa: E402
from glue.config import Config  # noqa: E402

__all__ = ["ROOT", "Config", "launch", "load", "stage"]
