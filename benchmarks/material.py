"""Input audio for the benchmarks: copies of public data sets, and a looped synthetic phrase."""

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
    """Copy one split of a data set to `folder`, with the listed file names and any labels."""
    download = load(ROOT).params.download
    folder.mkdir()
    files = fetched(name, lambda file: fetch(file, download, ROOT))
    for key, path in files.items():
        if key.parts[0] == part:
            shutil.copy(path, folder / key.name)
            if notes := original_notes(key.stem, files):
                write_notes(folder / f"{key.stem}.csv", notes)


def write_loop(path: Path, minutes: int, rate: int, channels: int) -> None:
    """Write the looped phrase as 16-bit audio, in the format that the file's suffix names."""
    phrase = render(_PHRASE, _PHRASE_S, rate)
    frames = np.stack(channels * [phrase], axis=1) / np.abs(phrase).max()
    with soundfile.SoundFile(path, "w", rate, channels, "PCM_16", "LITTLE") as file:
        for _ in range(60 * minutes // _PHRASE_S):
            file.write(frames)


def looped_notes(minutes: int) -> list[Note]:
    """Return the notes of the audio that `write_loop` writes."""
    return [note for start in range(0, 60 * minutes, _PHRASE_S) for note in shifted(_PHRASE, start)]


def onset_errors(found: list[Note], prefix: str, task: str) -> Iterator[Measurement]:
    """Measure the mean onset error at the start and the end of an hour of the looped phrase."""
    for name, start in (("first", 0), ("last", 3600 - _PHRASE_S)):
        own = shifted([note for note in found if start <= note.start < start + _PHRASE_S], -start)
        errors = [abs(_PHRASE[i].start - own[j].start) for i, j in match_notes(_PHRASE, own)]
        label = f"Mean onset error in the {name} 30 s of an hour of {task}"
        milliseconds = 1000 * float(np.mean(errors))
        yield Measurement(f"{prefix}{name}_onset_error_ms", label, milliseconds, "ms")
