"""The spectral engine as whole processes: against Basic Pitch, and on an hour of audio."""

import shutil
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.measure import ROOT, Figure, process_cost
from pitchprior.calibration.music.compose import keyboard_music
from pitchprior.core.console import warn
from pitchprior.core.synthesis import render
from pitchprior.experiment.config.choices import load_config
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.data.pieces import fetched
from pitchprior.experiment.steps.basic_pitch import find_program
from pitchprior.io.labels import read_notes
from pitchprior.scoring import match_notes
from pitchprior.spectral.clip import shifted

_COMMAND = (sys.executable, "-m", "pitchprior")
_RATE, _PHRASE_S = 44_100, 30


def _copy(name: str, part: str, folder: Path) -> None:
    """Under their listed names, which a mirror need not keep."""
    download = load_config(ROOT).params.download
    folder.mkdir()
    for key, path in fetched(name, lambda file: fetch(file, download, ROOT)).items():
        if key.parts[0] == part:
            shutil.copy(path, folder / key.name)


def pieces(_: Namespace) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, instrument = Path(scratch), Path(scratch, "piano.json")
        for name, size in (("piano-notes", "85 notes"), ("piano-close", "289 s of pieces")):
            _copy(name, "calibration", folder / name)
            command = (*_COMMAND, "calibrate", folder / name, "-o", instrument, "--overwrite")
            yield Figure(
                f"calibrate_{name}_s", f"Calibrating on {size}", process_cost(command)[0], "s"
            )
        _copy("piano-close", "test", folder / "test")
        audio = sorted(folder.glob("test/*.flac"))

        def best_cost(
            *before: str | Path, after: tuple[str | Path, ...] = ()
        ) -> tuple[float, float]:
            """The faster of two runs, as the first may compile or fill caches."""
            outputs = [tempfile.mkdtemp(dir=folder) for _ in range(2)]
            return min(process_cost([*before, output, *audio, *after]) for output in outputs)

        ours = (*_COMMAND, "transcribe", "-o")
        costs = {
            "calibrated": best_cost(*ours, after=("--instrument", instrument)),
            "generic": best_cost(*ours),
        }
        if rival := find_program():
            costs["Basic Pitch"] = best_cost(rival)
        else:
            warn("Basic Pitch is not installed, so it is left out. See docs/performance.md.")
    for name, (seconds, megabytes) in costs.items():
        yield Figure(f"{name}_s", f"Transcribing piano-close/test, {name}", seconds, "s")
        yield Figure(f"{name}_mb", f"Its peak memory, {name}", megabytes, "MB")
    for name in ("calibrated", "generic") if rival else ():
        ratio = costs["Basic Pitch"][0] / costs[name][0]
        yield Figure(f"{name}_speedup", f"Speed against Basic Pitch, {name}", ratio, "times")


def streaming(_: Namespace) -> Iterator[Figure]:
    notes = keyboard_music(np.random.default_rng(0), 40, 88, _PHRASE_S - 1)
    phrase = render(notes, _PHRASE_S, _RATE)
    stereo, costs = np.stack([phrase, phrase], axis=1) / np.abs(phrase).max(), {}
    with tempfile.TemporaryDirectory() as folder:
        for minutes in (6, 60):
            path = Path(folder, f"{minutes}.wav")
            with soundfile.SoundFile(path, "w", _RATE, 2) as file:
                for _loop in range(60 * minutes // _PHRASE_S):
                    file.write(stereo)
            costs[minutes] = process_cost([*_COMMAND, "transcribe", path, "-o", folder])
        found = read_notes(Path(folder, "60.csv"))
    yield Figure("hour_s", "Transcribing one hour at 44.1 kHz", costs[60][0], "s")
    yield Figure(
        "hour_ratio", "Time for one hour over time for six minutes", costs[60][0] / costs[6][0]
    )
    yield Figure("hour_mb", "Peak memory for one hour", costs[60][1], "MB")
    for name, start in (("first", 0), ("last", 3600 - _PHRASE_S)):
        own = shifted([note for note in found if start <= note.start < start + _PHRASE_S], -start)
        errors = [abs(notes[i].start - own[j].start) for i, j in match_notes(notes, own)]
        label = f"Mean onset error in the hour's {name} 30 s"
        yield Figure(f"{name}_onset_error_ms", label, 1000 * float(np.mean(errors)), "ms")
