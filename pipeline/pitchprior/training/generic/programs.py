"""The programs that render training audio."""

import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from pitchprior.core.audio import Audio
from pitchprior.core.errors import PitchpriorError
from pitchprior.io.audio import open_audio

PACKAGES = (
    "fluidsynth fluid-soundfont-gm timgm6mb-soundfont musescore-general-soundfont-small flite "
    "espeak-ng"
)


def audio_from(command: Callable[[Path], Sequence[str | Path]]) -> Audio:
    """Run the command that writes a WAV file to the given path, in a scratch folder."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = command(sound := Path(folder, "sound.wav"))
        try:
            subprocess.run(arguments, check=True, capture_output=True)
        except FileNotFoundError as error:
            raise PitchpriorError(f"{arguments[0]} is missing. Install {PACKAGES}.") from error
        return open_audio(sound)
