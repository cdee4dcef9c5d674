"""Audio files as the sounds of a data set."""

from collections.abc import Mapping
from pathlib import Path

from pitchprior.core.console import warn
from pitchprior.experiment.data.dataset import Sound, Take
from pitchprior.io.audio import open_audio
from pitchprior.io.pairing import named_pitch


def read_sound(path: Path, name: str | None = None) -> Sound:
    """The whole of an audio file, named by default after it."""
    audio = open_audio(path)
    return Sound(name or path.name, audio.read(), bandwidth_hz=audio.bandwidth_hz)


def named_takes(files: Mapping[str, Path]) -> list[Take]:
    """Single notes, by the names that give their pitches."""
    takes = []
    for name, path in sorted(files.items()):
        if (pitch := named_pitch(Path(name))) is None:
            warn(f"{path}: its name gives no pitch, so it is left out. Name it like C4.wav.")
        else:
            takes.append(Take(**vars(read_sound(path, name)), labels=pitch))
    return takes
