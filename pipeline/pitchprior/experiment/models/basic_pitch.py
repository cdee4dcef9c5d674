"""Basic Pitch, as a program in an environment of its own."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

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

_AT_ONCE = 8  # recordings; it takes seconds to start


class BasicPitch(Model):
    """Spotify's transcriber, with its default thresholds."""

    engine, reads_instrument = "baseline", False

    def train(self, dataset: Dataset, instrument: Instrument, draw: Draw) -> Iterator[Estimate]:
        """It is unavailable where it is not installed."""
        if not (program := find_program()):
            raise UnavailableError(
                "Basic Pitch is not installed. Set BASIC_PITCH to its program, as "
                "docs/performance.md shows"
            )
        for first in range(0, len(dataset.recordings), _AT_ONCE):
            recordings = dataset.recordings[first : first + _AT_ONCE]
            for recording, notes in zip(recordings, _transcribe(program, recordings)):
                yield Estimate(self.looked_for(recording, notes))


def find_program() -> str | None:
    """Its path, from $BASIC_PITCH or the PATH."""
    return shutil.which(os.environ.get("BASIC_PITCH", "basic-pitch"))


def _transcribe(program: str, recordings: Sequence[Recording]) -> list[list[Note]]:
    """It is given the original files, as it listens above 8 kHz too."""
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, f"{number}.wav") for number in range(len(recordings))]
        for number, recording in enumerate(recordings):
            if recording.file and recording.file.suffix.lower() in (".wav", ".flac", ".mp3"):
                files[number] = files[number].with_suffix(recording.file.suffix)
                shutil.copy(recording.file, files[number])
            else:
                write_wav(files[number], recording.samples, RATE)
        command = [program, "--save-note-events", scratch, *map(str, files)]
        result = subprocess.run(command, capture_output=True, text=True, errors="replace")
        tables = [file.with_name(f"{file.stem}_basic_pitch.csv") for file in files]
        if result.returncode or not all(table.exists() for table in tables):
            output = (result.stdout + result.stderr).strip()[-300:]
            raise PitchpriorError(f"{program} failed ({output}). Check that it runs by itself.")
        return [read_notes(table) for table in tables]
