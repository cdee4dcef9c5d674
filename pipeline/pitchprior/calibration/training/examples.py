"""Training clips and the examples that are drawn from them, for the offline and live networks."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import HOP_S
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.templates import Templates

EDGE_FRAMES = 4  # a clip is cut out of longer audio, so its start looks like an onset


class Examples(NamedTuple):
    """What one network is trained on."""

    features: Array  # [examples, inputs]
    targets: Array  # [examples, outputs]; NaN is no target


class FramedNote(NamedTuple):
    """A labelled note, with its times in fractional frames."""

    row: int  # its key, counted from A0
    start: float
    end: float


class UpdateFractions(NamedTuple):
    """The part of the weights' change that fine-tuning keeps, from 0 to 1."""

    onsets: float = 1  # for the screen and the review
    sounding: float = 1


@dataclass(frozen=True, eq=False)
class TrainingClip:
    """A labelled clip, and the templates with which its features are computed."""

    clip: Clip
    templates: Templates

    def framed_notes(self) -> list[FramedNote]:
        """The clip's notes that lie on the 88 keys."""
        return [
            FramedNote(note.pitch - KEYS[0], note.start / HOP_S, note.end / HOP_S)
            for note in self.clip.notes
            if KEYS[0] <= note.pitch <= KEYS[-1]
        ]


def onset_distances(notes: list[FramedNote], frames: Array, rows: Array) -> Array:
    """How many frames after each place each note starts, [places, notes + 1].

    A place is an entry of `frames` and of `rows`. A note on another key is infinitely far, and so
    is the last column, which keeps the result from being empty.
    """
    own_rows, starts, _ = np.array([*notes, FramedNote(-1, 0, 0)], np.float32).T
    return np.where(rows[:, None] == own_rows, starts - frames[:, None].astype(np.float32), np.inf)


def nearest(distances: Array) -> Array:
    """The signed distance of the smallest magnitude, along the last axis."""
    return np.take_along_axis(distances, np.abs(distances).argmin(axis=-1)[..., None], -1)[..., 0]
