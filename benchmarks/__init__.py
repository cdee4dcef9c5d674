"""Benchmarks of speed, memory and accuracy. docs/performance.md publishes the results."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "stages"))  # for `glue`
