"""Telling the audio that `transcribe` writes from a user's recordings."""

from contextlib import suppress
from pathlib import Path

import soundfile

from pitchprior.io.audio import audio_files

SOFTWARE = "pitchprior"  # in the header of each stem
SONIFIED = ".sonified.wav"


def recordings_in(folder: Path) -> list[Path]:
    """The audio in and under it, less stems and sonifications, unless it holds nothing else."""
    files = audio_files(folder)
    return [file for file in files if not is_result(file)] or files


def is_result(audio: Path) -> bool:
    """Whether it is a sonification or a stem."""
    if audio.stem.isdigit() and audio.suffix == ".wav" and audio.is_file():
        with suppress(OSError, soundfile.SoundFileError), audio.open("rb") as file:
            return soundfile.SoundFile(file).software.startswith(SOFTWARE)
    return audio.name.endswith(SONIFIED)
