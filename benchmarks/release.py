"""Times against those of an earlier release: the pipeline, and calibration."""

import io
import subprocess
import tarfile
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ruamel.yaml import YAML

from benchmarks.material import copy_part, with_mirrors
from benchmarks.measure import COMMAND, ROOT, Measurement, process_cost
from pitchprior.core.errors import UnavailableError

_RELEASE = "ca6affe"


def against_release(_: Namespace) -> Iterator[Measurement]:
    """`make reproduce` in a fresh copy with one draw, against a release that had no draws."""
    with tempfile.TemporaryDirectory() as scratch:
        before, now = Path(scratch, "before"), Path(scratch, "now")
        _check_out(_RELEASE, before)
        _check_out("HEAD", now)
        params = YAML().load(now / "params.yaml")
        params["draws"]["count"] = 1
        YAML().dump(params, now / "params.yaml")
        seconds, earlier = _reproduce(now), _reproduce(before)
        yield Measurement("one_draw_s", "The pipeline with one draw of each cell", seconds, "s")
        label = f"That over the time of release {_RELEASE}"
        yield Measurement("one_draw_ratio", label, seconds / earlier)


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


def _reproduce(copy: Path) -> float:
    library = f"PYTHONPATH={copy / 'pipeline'}"
    return process_cost([*with_mirrors(), library, *COMMAND, "reproduce", copy]).seconds


def _check_out(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise UnavailableError(f"this clone does not hold commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
