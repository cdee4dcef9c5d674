"""Measure the time and memory of functions and processes."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pitchprior.core.errors import PitchpriorError

ROOT = Path(__file__).resolve().parents[1]
COMMAND = (sys.executable, "-m", "pitchprior")
_NOTHING = Path(os.devnull)


@dataclass(frozen=True)
class Measurement:
    """One row of the benchmark's table."""

    key: str  # the name in reports/benchmark.json and in MLflow
    label: str
    value: float
    unit: str = ""

    def __str__(self) -> str:
        digits = 0 if self.value >= 200 else 3 if self.value < 1 else 2
        return f"{self.value:.{digits}f} {self.unit}".strip()


class ProcessCost(NamedTuple):
    """Wall time, and the peak resident memory of the largest process."""

    seconds: float
    megabytes: float


def median_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the median time of `work`, after one untimed call for imports and compilation."""
    work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def process_cost(command: Sequence[str | Path], stdin: Path = _NOTHING) -> ProcessCost:
    """Run `command` and return its time and peak memory. Raises an error if it fails."""
    # A child's peak memory starts at its parent's size, so a small launcher runs the command.
    script = (
        "import resource, subprocess, sys, time\n"
        "started = time.perf_counter()\n"
        "subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True)\n"
        "peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss\n"
        "print(time.perf_counter() - started, peak >> (20 if sys.platform == 'darwin' else 10))"
    )
    launcher = [sys.executable, "-S", "-c", script, *command]
    with stdin.open("rb") as file:
        result = subprocess.run(launcher, stdin=file, capture_output=True, text=True, cwd=ROOT)
    if result.returncode:
        raise PitchpriorError(f"{command[0]} failed:\n{result.stderr[-2000:]}")
    return ProcessCost(*map(float, result.stdout.split()))
