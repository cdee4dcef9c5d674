"""What the whole-process benchmarks are run on: a listed set, and a looped phrase."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.measure import ROOT, Measurement
from glue import load
from pitchprior.calibration.music.compose import keyboard_music
from pitchprior.core.notes import Note
from pitchprior.core.synthesis import render
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.data.originals import original_notes
from pitchprior.experiment.data.pieces import fetched
from pitchprior.io.writers import write_notes
from pitchprior.scoring import match_notes
from pitchprior.spectral.clip import shifted

_PHRASE_S = 30
_PHRASE = keyboard_music(np.random.default_rng(0), 40, 88, _PHRASE_S - 1)


def copy_part(name: str, part: str, folder: Path) -> None:
    """Under their listed names, which a mirror need not keep."""
    download = load(ROOT).params.download
    folder.mkdir()
    files = fetched(name, lambda file: fetch(file, download, ROOT))
    for key, path in files.items():
        if key.parts[0] == part:
            shutil.copy(path, folder / key.name)
            if notes := original_notes(key.stem, files):
                write_notes(folder / f"{key.stem}.csv", notes)


def write_loop(path: Path, minutes: int, rate: int, channels: int) -> None:
    """As 16-bit samples, in the format that the suffix names."""
    phrase = render(_PHRASE, _PHRASE_S, rate)
    frames = np.stack(channels * [phrase], axis=1) / np.abs(phrase).max()
    with soundfile.SoundFile(path, "w", rate, channels, "PCM_16", "LITTLE") as file:
        for _ in range(60 * minutes // _PHRASE_S):
            file.write(frames)


def looped_notes(minutes: int) -> list[Note]:
    """Those of `write_loop`."""
    return [note for start in range(0, 60 * minutes, _PHRASE_S) for note in shifted(_PHRASE, start)]


def onset_errors(found: list[Note], prefix: str) -> Iterator[Measurement]:
    """Of the notes that were found in an hour of the loop."""
    for name, start in (("first", 0), ("last", 3600 - _PHRASE_S)):
        own = shifted([note for note in found if start <= note.start < start + _PHRASE_S], -start)
        errors = [abs(_PHRASE[i].start - own[j].start) for i, j in match_notes(_PHRASE, own)]
        label = f"Mean onset error in the hour's {name} 30 s"
        yield Measurement(
            f"{prefix}{name}_onset_error_ms", label, 1000 * float(np.mean(errors)), "ms"
        )


def with_mirrors() -> list[str]:
    """The start of a command for another folder: with this one's data, and its own store."""
    mirrors = [str(ROOT / mirror) for mirror in load(ROOT).params.download.mirrors]
    mirrors.append(os.environ.get("PITCHPRIOR_DATA_MIRROR", ""))
    return [
        "env",
        "-u",
        "MLFLOW_TRACKING_URI",
        f"PITCHPRIOR_DATA_MIRROR={os.pathsep.join(mirrors)}",
    ]
