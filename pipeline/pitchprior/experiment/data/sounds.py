"""Audio files as the sounds of a data set."""

from pathlib import Path

from pitchprior.experiment.data.dataset import Sound
from pitchprior.io.audio import open_audio


def read_sound(path: Path, name: str | None = None) -> Sound:
    audio = open_audio(path)
    return Sound(name or path.name, audio.read(), bandwidth_hz=audio.bandwidth_hz)
