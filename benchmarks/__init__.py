"""Speed, memory and accuracy, measured in one run. docs/performance.md quotes the table."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "stages"))  # for `glue`
