"""Times against those of an earlier release: the authors' recipe, and calibration."""

import io
import subprocess
import sys
import tarfile
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from benchmarks.material import copy_part, with_mirrors
from benchmarks.measure import COMMAND, ROOT, Measurement, process_cost
from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import read_json
from pitchprior.experiment.study.layout import lay_out

_RELEASE = "78682b4"
_SWEEP = ("experiment=paper", "download.strict=true")
_FL_JOBS = {"sig": 2, "sof": 5}  # their numbers in that sweep


def against_release(_: Namespace) -> Iterator[Measurement]:
    """The recipe's nine cells, and the scores of the two that rest on the authors' code."""
    with tempfile.TemporaryDirectory() as scratch:
        before, now = Path(scratch, "before"), Path(scratch, "now")
        _check_out(_RELEASE, before)
        lay_out(now)
        # That release read its notes from E[φ], so this one does too: only the speed differs.
        seconds = _sweep(now, "waveform.lbfgs.link_of_mean=false")
        yield Measurement("recipe_grid_s", "The recipe's nine cells", seconds, "s")
        earlier = _sweep(before)
        yield Measurement("release_grid_s", f"The same in release {_RELEASE}", earlier, "s")
        yield Measurement("recipe_grid_speedup", "Speed against it", earlier / seconds, "times")
        for model, job in _FL_JOBS.items():
            for key, label, folder in (("now", "now", now), ("release", "in that release", before)):
                score = read_json(folder / "out" / str(job) / "metrics.json")["f_measure"]
                yield Measurement(
                    f"{model}_fl_{key}", f"F of {model.upper()} with FL, {label}", score, "%"
                )


def calibration(_: Namespace) -> Iterator[Measurement]:
    """The time of `pitchprior calibrate`, and its ratio to that release's."""
    with tempfile.TemporaryDirectory() as scratch:
        before = Path(scratch, "before")
        _check_out(_RELEASE, before)
        for name, size in (("piano-notes", "85 notes"), ("piano-close", "289 s of pieces")):
            copy_part(name, "calibration", folder := Path(scratch, name))
            command = (*COMMAND, "calibrate", folder, "-o", Path(scratch, "a.json"), "--overwrite")
            seconds = process_cost(command).seconds
            earlier = process_cost(("env", f"PYTHONPATH={before / 'pipeline'}", *command)).seconds
            yield Measurement(f"calibrate_{name}_s", f"Calibrating on {size}", seconds, "s")
            label = f"That over the time of release {_RELEASE}"
            yield Measurement(f"calibrate_{name}_ratio", label, seconds / earlier)


def _sweep(project: Path, *overrides: str) -> float:
    script, out_dir = project / "stages" / "run.py", f"out_dir={project / 'out'}"
    folders = out_dir, f"hydra.sweep.dir={project / 'outputs'}"
    return process_cost(
        [*with_mirrors(), sys.executable, script, *_SWEEP, *folders, *overrides]
    ).seconds


def _check_out(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise UnavailableError(f"this clone does not hold commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
