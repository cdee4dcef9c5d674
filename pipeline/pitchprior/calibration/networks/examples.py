"""Training clips and the examples that are drawn from them, for the offline and live networks."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import HOP_S
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.templates import Templates

EDGE_FRAMES = 4  # a clip is cut out of longer audio, so its start looks like an onset
# Features are logs and probabilities within ±10. A step is less than the noise that training adds.
FEATURE_STEP = np.float32(1 / 12)
_MAX_OVERSAMPLING = 6


class Examples(NamedTuple):
    """What one network is trained on."""

    features: Array  # [examples, inputs], quantised to int8 in units of FEATURE_STEP
    targets: Array  # [examples, outputs]; NaN is no target

    @classmethod
    def of(cls, features: Array, targets: Array) -> "Examples":
        """Quantise floating-point `features`, and pair them with their `targets`."""
        steps = np.multiply(features, 1 / FEATURE_STEP, dtype=np.float32)
        np.clip(np.rint(steps, out=steps), -127, 127, out=steps)
        return cls(steps.astype(np.int8), targets.astype(np.float32))


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """The examples of many clips. Batches are drawn from the rows in `pool`."""

    features: Array  # as in `Examples`
    targets: Array
    pool: Array  # row indices, repeated to oversample

    @classmethod
    def of(cls, clips: Iterable[Examples], balance: float = 0.5) -> "TrainingSet":
        """Join the clips' examples. `balance`, from 0 to 1, oversamples clips that have few."""
        buffer, targets, width = bytearray(), [], 0
        for clip in clips:
            buffer += clip.features.tobytes()
            targets.append(clip.targets)
            width = clip.features.shape[1]
        # A slow solo has a tenth of a piano piece's examples. At a `balance` of 1, both count
        # equally.
        sizes = np.array([len(each) for each in targets])
        scarcity = (np.percentile(sizes, 80) / (sizes + 1)) ** balance
        copies = np.clip(scarcity, 1, _MAX_OVERSAMPLING).round().astype(int)
        pool = np.repeat(np.arange(sizes.sum()), np.repeat(copies, sizes))
        return cls(np.frombuffer(buffer, np.int8).reshape(-1, width), np.vstack(targets), pool)

    def for_outputs(self, columns: slice) -> "TrainingSet":
        """Return the set with only these target columns, and only the examples that have one."""
        targets = self.targets[:, columns]
        has_target = np.isfinite(targets).any(axis=1)
        return replace(self, targets=targets, pool=self.pool[has_target[self.pool]])


class FramedNote(NamedTuple):
    """A labelled note, with its times in fractional frames."""

    row: int  # its key, counted from A0
    start: float
    end: float


class UpdateFractions(NamedTuple):
    """The part of the weights' change that fine-tuning keeps, from 0 to 1."""

    onsets: float = 1  # for the screening and onset networks
    sounding: float = 1
    velocity: float = 1


@dataclass(frozen=True, eq=False)
class TrainingClip:
    """A labelled clip, and the templates with which its features are computed."""

    clip: Clip
    templates: Templates

    def notes(self) -> list[Note]:
        """Return the clip's notes that lie on the 88 keys."""
        return [note for note in self.clip.notes if KEYS[0] <= note.pitch <= KEYS[-1]]

    def framed_notes(self) -> list[FramedNote]:
        """Return `notes()` with pitches as rows and times as frames."""
        return [FramedNote(n.pitch - KEYS[0], n.start / HOP_S, n.end / HOP_S) for n in self.notes()]


def onset_distances(notes: list[FramedNote], frames: Array, rows: Array) -> Array:
    """Return how many frames after each (frame, row) each note starts, [places, notes + 1].

    A note on another key is infinitely far. So is the last column, which keeps the result from
    being empty.
    """
    own_rows, starts, _ = np.array([*notes, FramedNote(-1, 0, 0)], np.float32).T
    return np.where(rows[:, None] == own_rows, starts - frames[:, None].astype(np.float32), np.inf)


def nearest(distances: Array) -> Array:
    """Return the signed distance of the smallest magnitude, along the last axis."""
    return np.take_along_axis(distances, np.abs(distances).argmin(axis=-1)[..., None], -1)[..., 0]
