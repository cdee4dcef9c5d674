"""The real recordings that the generic instrument is trained on. The docs credit them."""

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
_SONG_LABELS_LATE_S = 0.025  # SingReal's onsets, against those of the other sets


def recorded_sounds(files: Mapping[PurePosixPath, Path]) -> dict[str, Sounds]:
    """The takes of each instrument, from `files` under names such as voice/C3.wav."""
    instruments: dict[str, dict[int, list[Array]]] = {}
    for name, path in sorted(files.items()):
        pitch = None if name.parts[0] == "songs" else named_pitch(Path(name))  # theirs are hashes
        if pitch is not None and (take := _take(path, pitch)) is not None:
            instruments.setdefault(name.parts[0], {})[pitch] = [take]
    return dict(instruments)


def recorded_piece(path: Path, notes: list[Note]) -> Clip:
    """A whole recording with its labels."""
    audio = open_audio(path)
    return Clip(audio.read(0, len(audio)), notes)


def recorded_song(path: Path, notes: list[Note]) -> Clip:
    """As `recorded_piece`, in tune with its labels and on time with them, at unit loudness."""
    audio = open_audio(path)
    sharp = np.median([np.median(contour_of(audio, note).pitches) - note.pitch for note in notes])
    on_time = shifted([replace(note, velocity=None) for note in notes], -_SONG_LABELS_LATE_S)
    retuned = transposed(recorded_piece(path, on_time), -float(sharp))
    return retuned.normalised()


def _take(path: Path, pitch: int) -> Array | None:
    """From its onset, in tune, and at unit power. None if it has no pitch, as in a creak."""
    audio = open_audio(path)
    samples = audio.read(0, min(len(audio), _LONGEST_S * RATE))
    onset = int(np.argmax(np.abs(samples) > 0.06 * audio.peak))
    note = Note(onset / RATE, min(onset / RATE + 2, audio.duration), pitch)
    low, middle, high = np.percentile(contour_of(audio, note).pitches, (25, 50, 75))
    if high - low > _STEADY_SEMITONES:
        return None
    take = at_speed(samples[onset:], 2 ** ((pitch - middle) / 12))
    return take / take[: RATE // 2].std()
