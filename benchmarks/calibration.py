"""Benchmark `pitchprior calibrate`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.material import copy_part
from benchmarks.measure import COMMAND, Measurement, process_cost


def calibration() -> Iterator[Measurement]:
    """Time calibration on single piano notes, and on piano pieces."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, size in (("piano-notes", "85 notes"), ("piano-close", "289 s of pieces")):
            copy_part(name, "calibration", folder := Path(scratch, name))
            seconds = process_cost((*COMMAND, "calibrate", folder, "-o", f"{folder}.json")).seconds
            yield Measurement(f"calibrate_{name}_s", f"Time to calibrate on {size}", seconds, "s")
