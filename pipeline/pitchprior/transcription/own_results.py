"""Telling the results of `transcribe` from a user's own files."""

from contextlib import suppress
from pathlib import Path

import soundfile

from pitchprior.core.audio import RATE
from pitchprior.io.audio import audio_files

SOFTWARE = "pitchprior"  # in the header of each stem
SONIFIED = ".sonified.wav"
_HEADER = b"start_time_s,end_time_s,pitch_midi,velocity,confidence\n"


def recordings_in(folder: Path) -> list[Path]:
    """The audio in and under it, less stems and sonifications, unless it holds nothing else."""
    files = audio_files(folder)
    return [file for file in files if not is_result(file)] or files


def is_result(audio: Path) -> bool:
    """Whether it is a stem or a sonification."""
    return audio.name.endswith(SONIFIED) or is_stem(audio)


def is_transcription(path: Path) -> bool:
    """Whether it is a CSV file that `transcribe` wrote."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_HEADER)) == _HEADER
    return False


def is_stem(path: Path) -> bool:
    """Whether `--stems` wrote it.

    An earlier release left no mark. Its stems are known by their format, and by the table of notes
    beside their folder.
    """
    if not (path.stem.isdigit() and path.suffix == ".wav" and path.is_file()):
        return False
    table = Path(f"{path.parent}.csv")
    with suppress(OSError, soundfile.SoundFileError), path.open("rb") as file:
        with soundfile.SoundFile(file) as sound:
            if sound.software.startswith(SOFTWARE):
                return True
            has_format = (sound.samplerate, sound.channels, sound.subtype) == (RATE, 1, "FLOAT")
        if has_format and is_transcription(table):
            rows = (line.split(b",") for line in table.read_bytes().splitlines())
            return any(row[2:3] == [path.stem.encode()] for row in rows)
    return False
