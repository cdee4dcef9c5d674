"""Load the real recordings in the generic instrument's training data. The docs credit them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np

from pitchprior.calibration.music.augment import at_speed, transposed
from pitchprior.calibration.music.line import Sounds
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.notes import Note
from pitchprior.io.audio import open_audio
from pitchprior.io.pairing import named_pitch
from pitchprior.spectral.clip import Clip, shifted
from pitchprior.spectral.contour import contour_of

_LONGEST_S = 9
_STEADY_SEMITONES = 0.6
_SONG_LABELS_LATE_S = 0.025  # SingReal labels its onsets this much later than the other sets


def recorded_sounds(files: Mapping[PurePosixPath, Path]) -> dict[str, Sounds]:
    """Load each instrument's single notes from `files`, whose names are like voice/C3.wav."""
    instruments: dict[str, dict[int, list[Array]]] = {}
    for name, path in sorted(files.items()):
        pitch = None if name.parts[0] == "songs" else named_pitch(Path(name))  # named by hash
        if pitch is not None and (take := _take(path, pitch)) is not None:
            instruments.setdefault(name.parts[0], {})[pitch] = [take]
    return dict(instruments)


def recorded_piece(path: Path, notes: list[Note]) -> Clip:
    """Load a whole recording with its labels."""
    return Clip(open_audio(path).read(), notes)


def recorded_song(path: Path, notes: list[Note]) -> Clip:
    """Load a song at unit loudness, retuned to its labels and with their delay corrected."""
    audio = open_audio(path)
    sharp = np.median([np.median(contour_of(audio, note).pitches) - note.pitch for note in notes])
    on_time = shifted([replace(note, velocity=None) for note in notes], -_SONG_LABELS_LATE_S)
    return transposed(Clip(audio.read(), on_time), -float(sharp)).normalised()


def _take(path: Path, pitch: int) -> Array | None:
    """Load a note from its onset, in tune and at unit power. Return None if its pitch wavers."""
    audio = open_audio(path)
    samples = audio.read(0, min(len(audio), _LONGEST_S * RATE))
    onset = int(np.argmax(np.abs(samples) > 0.06 * audio.peak))
    note = Note(onset / RATE, min(onset / RATE + 2, audio.duration), pitch)
    low, middle, high = np.percentile(contour_of(audio, note).pitches, (25, 50, 75))
    if high - low > _STEADY_SEMITONES:
        return None
    take = at_speed(samples[onset:], 2 ** ((pitch - middle) / 12))
    return take / take[: RATE // 2].std()
