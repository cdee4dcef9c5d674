"""Read audio files as the sounds of a data set."""

from collections.abc import Mapping
from pathlib import Path

from pitchprior.calibration.naming import named_notes, steady_offset, whole_octaves
from pitchprior.calibration.single_notes import single_notes
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.notes import pitch_name
from pitchprior.experiment.data.dataset import Sound, Take
from pitchprior.io.audio import open_audio
from pitchprior.io.pairing import named_pitch


def read_sound(path: Path, name: str | None = None) -> Sound:
    """Read a whole audio file. `name` defaults to the file's name."""
    audio = open_audio(path)
    return Sound(name or path.name, audio.read(), bandwidth_hz=audio.bandwidth_hz)


def named_takes(files: Mapping[str, Path], check_key: str | None = None) -> list[Take]:
    """Read single-note files whose names give their pitches, such as C4.wav.

    If the names follow another octave convention, the sounding octave is used. A note that sounds
    unlike its name gets a warning, or an error if `check_key` is given. That is the config key
    which turns the check off, and the error names it.
    """
    sounds = {name: read_sound(path, name) for name, path in sorted(files.items())}
    given = {name: named_pitch(Path(name)) for name in sounds}
    heard = {n: named_notes(n, given[n], single_notes(each.samples)) for n, each in sounds.items()}
    named = [note for notes in heard.values() for note in notes]
    offset = steady_offset(named) if named else 0.0
    octaves, takes = whole_octaves(offset, "the names"), []
    for name, sound in sounds.items():
        confirmed = [pitch for note in heard[name] if (pitch := note.pitch(offset)) is not None]
        if (pitch := confirmed[0] if confirmed else given[name]) is None:
            warn(f"{files[name]}: its name gives no pitch, so it is left out. Name it like C4.wav.")
            continue
        if heard[name] and not confirmed:
            sounding = pitch_name(round(heard[name][0].note.sounding - offset))
            problem = f"{files[name]}: it is named {pitch_name(pitch)} but sounds like {sounding}."
            if check_key:
                raise PitchpriorError(f"{problem} Rename it, or set {check_key} to false.")
            warn(problem)
        takes.append(Take(**vars(sound), labels=pitch + octaves))
    return takes
