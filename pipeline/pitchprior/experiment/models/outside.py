"""Baselines that run as external programs, each in its own environment."""

import shutil
import subprocess
import tempfile
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import ClassVar

from pitchprior.core.audio import RATE
from pitchprior.core.draws import Draw
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Note
from pitchprior.experiment.data.dataset import Dataset, Recording
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Estimate
from pitchprior.io.labels import read_notes
from pitchprior.io.writers import write_wav

_AT_ONCE = 8  # recordings per call, since a program takes seconds to start


class OutsideProgram(Model):
    """A program that takes audio files, and writes a file of notes beside each."""

    engine, reads_instrument, reads_weights = "baseline", False, False
    if_missing: ClassVar[str]  # the error message, with a remedy
    table_ending: ClassVar[str]  # follows an audio file's stem in the name of its notes file

    @abstractmethod
    def command(self, folder: Path) -> list[str] | None:
        """Return the command to run on the files in `folder`, or None if it is not installed."""

    def train(self, dataset: Dataset, instrument: Instrument, draw: Draw) -> Iterator[Estimate]:
        """Yield each recording's notes. A missing program raises `UnavailableError`."""
        for first in range(0, len(dataset.recordings), _AT_ONCE):
            recordings = dataset.recordings[first : first + _AT_ONCE]
            with tempfile.TemporaryDirectory() as scratch:
                found = self._transcribe(recordings, Path(scratch))
            for recording, notes in zip(recordings, found):
                yield Estimate(self.looked_for(recording, notes))

    def _transcribe(self, recordings: Sequence[Recording], folder: Path) -> list[list[Note]]:
        if not (command := self.command(folder)):
            raise UnavailableError(f"{self.if_missing}, as pitchprior's docs/performance.md shows")
        files = [_copy(each, folder / str(number)) for number, each in enumerate(recordings)]
        result = subprocess.run(
            [*command, *files], capture_output=True, text=True, errors="replace"
        )
        tables = [file.with_name(file.stem + self.table_ending) for file in files]
        if result.returncode or not all(table.exists() for table in tables):
            output = (result.stdout + result.stderr).strip()[-300:]
            raise PitchpriorError(f"{command[0]} failed ({output}). Check that it runs by itself.")
        return [read_notes(table) for table in tables]


def _copy(recording: Recording, stem: Path) -> Path:
    """Copy the original audio file if possible, since the baselines also use sound above 8 kHz."""
    if recording.file and recording.file.suffix.lower() in (".wav", ".flac", ".mp3"):
        return Path(shutil.copy(recording.file, stem.with_suffix(recording.file.suffix)))
    write_wav(file := stem.with_suffix(".wav"), recording.samples, RATE)
    return file
