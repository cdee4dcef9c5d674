"""Times against those of an earlier release: the pipeline, calibration and SIG."""

import io
import statistics
import subprocess
import sys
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
_TIME_SIG = """
import timeit
from pitchprior import Note
from pitchprior.core.synthesis import render
from pitchprior.learners import fl
from pitchprior.waveform.engine import infer
from pitchprior.waveform.settings import WaveformSettings

notes = [Note(0.1, 1.9, pitch) for pitch in (60, 64, 67)]
kernels = [fl.learn(render([note], 2, 16000), 16000, note.pitch) for note in notes]
music = [Note(n.start + t, n.end + t, n.pitch) for n in notes for t in range(0, 14, 2)]
arguments = render(music, 14, 16000), 16000, kernels, "sig", WaveformSettings()
print(min(timeit.repeat(lambda: infer(*arguments), number=1)))
"""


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


def sigmoid(_: Namespace) -> Iterator[Measurement]:
    """SIG as one link among many, against that release's, which had its derivative built in."""
    with tempfile.TemporaryDirectory() as scratch:
        _check_out(_RELEASE, before := Path(scratch, "before"))

        def seconds(root: Path) -> float:
            library = f"PYTHONPATH={root / 'pipeline'}"
            command = ["env", library, sys.executable, "-c", _TIME_SIG]
            return float(subprocess.run(command, capture_output=True, check=True).stdout)

        ratio = statistics.median(seconds(ROOT) / seconds(before) for _ in range(3))
    yield Measurement("sig_ratio", f"SIG's time over that of release {_RELEASE}", ratio)


def _reproduce(copy: Path) -> float:
    library = f"PYTHONPATH={copy / 'pipeline'}"
    return process_cost([*with_mirrors(), library, *COMMAND, "reproduce", copy]).seconds


def _check_out(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise UnavailableError(f"this clone does not hold commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
