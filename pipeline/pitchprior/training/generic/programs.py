"""Run the external programs that render training audio."""

import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from pitchprior.core.audio import Audio
from pitchprior.core.errors import PitchpriorError
from pitchprior.io.audio import open_audio

INSTALL_HINT = (
    "Install the Debian packages fluidsynth fluid-soundfont-gm timgm6mb-soundfont "
    "musescore-general-soundfont-small flite espeak-ng."
)


def audio_from(command: Callable[[Path], Sequence[str | Path]]) -> Audio:
    """Run `command(path)`, which writes a WAV file to a temporary path, and return the audio."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = command(sound := Path(folder, "sound.wav"))
        try:
            subprocess.run(arguments, check=True, capture_output=True)
        except FileNotFoundError as error:
            raise PitchpriorError(f"{arguments[0]} is missing. {INSTALL_HINT}") from error
        return open_audio(sound)
