"""Fitting the decision to evidence whose notes are known."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from pitchprior.calibration.descent import Schedule, descend, random_network
from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.bands import HOP_S, spectrogram_of
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.evidence import Evidence
from pitchprior.spectral.model import Decision
from pitchprior.spectral.network import Network
from pitchprior.spectral.onsets import REACH, Screened, find_onsets, screen_features
from pitchprior.spectral.sounding import STRIDE, sounding_places
from pitchprior.spectral.templates import Templates

_ON_TIME_FRAMES = 2.5
_EDGE_FRAMES = 4  # a clip is cut out of longer audio, so its start looks like an onset
_SIZES = {"screen": (96, 48, 2), "review": (256, 128, 64, 3), "sounding": (128, 48, 2)}
_ACCEPTED = 0.4
_DULL_EVERY = 5  # most places lie long after their note's end, and teach little

Examples = tuple[Array, Array]  # features, and targets with NaN where there is none


@dataclass(frozen=True, eq=False)
class Lesson:
    evidence: Evidence
    notes: Sequence[Note]

    @classmethod
    def of(cls, clip: Clip, templates: Templates) -> "Lesson":
        return cls(Evidence(spectrogram_of(clip.samples), templates).compacted(), clip.notes)

    def spans(self) -> list[tuple[int, float, float]]:
        """Each note's row, and its start and end in frames."""
        return [
            (note.pitch - KEYS[0], note.start / HOP_S, note.end / HOP_S)
            for note in self.notes
            if KEYS[0] <= note.pitch <= KEYS[-1]
        ]


def teach(
    lessons: Sequence[Lesson],
    start: Decision | None,
    schedule: Schedule,
    more: Sequence[Callable[[], Lesson]] = (),
    shares: tuple[float, float] = (1, 1),
) -> Decision:
    """Continue from `start`, or begin anew. Each network learns from what those before it find.

    `shares` are how much of its change each onset network keeps, and the sounding one. A little
    material teaches its quirks too, and makes a network forget other playing.

    The review has the most weights and the fewest examples, so it also gets `more` lessons, which
    are made one by one and not kept.
    """

    def taught(name: str, odds: int, examples: Iterable[Examples]) -> Network:
        groups = list(examples)
        sizes = np.array([len(targets) for _, targets in groups])
        features, targets = map(np.vstack, zip(*groups))
        del groups
        # A slow solo has a tenth of the examples of a piano piece, and must not be drowned by it.
        copies = np.clip(np.sqrt(np.percentile(sizes, 80) / (sizes + 1)), 1, 4).round().astype(int)
        pool = np.repeat(np.arange(len(targets)), np.repeat(copies, sizes))
        first = getattr(start, name) if start else random_network(_SIZES[name], features)
        last = descend(first, features, targets, odds, schedule, pool)
        share = shares[name == "sounding"]
        return Network(tuple(a + share * (b - a) for a, b in zip(first.layers, last.layers)))

    screen = taught("screen", 1, parallel_map(_screen_examples, lessons))
    reviewed = chain(
        parallel_map(lambda lesson: _review_examples(lesson, screen), lessons),
        parallel_map(lambda make: _review_examples(make(), screen), more),
    )
    review = taught("review", 2, reviewed)
    sounded = parallel_map(lambda lesson: _sounding_examples(lesson, screen, review), lessons)
    return Decision(screen, review, taught("sounding", 2, sounded))


def _distances(lesson: Lesson, frames: Array, rows: Array) -> Array:
    """[places, notes]: how many frames later each note starts, or infinity if on another key."""
    own_rows, starts, _ = np.array([*lesson.spans(), (-1, 0, 0)], np.float32).T
    return np.where(rows[:, None] == own_rows, starts - frames[:, None].astype(np.float32), np.inf)


def _screen_examples(lesson: Lesson) -> Examples:
    """Every candidate within reach of an onset stands for it."""
    frames, rows = lesson.evidence.candidates
    frames, rows = frames[frames >= _EDGE_FRAMES], rows[frames >= _EDGE_FRAMES]
    distances = _distances(lesson, frames, rows)
    shifts = distances[np.arange(len(frames)), np.abs(distances).argmin(axis=1)]
    near = np.abs(shifts) < REACH
    features = screen_features(lesson.evidence, frames, rows)
    return features.astype(np.float16), np.stack([near, np.where(near, shifts, np.nan)], axis=1)


def _review_examples(lesson: Lesson, screen: Network) -> Examples:
    """Of those that pass, only the nearest stands for an onset."""
    passed = Screened(lesson.evidence, screen)
    distances = _distances(lesson, passed.frames, passed.rows)
    errors = np.abs(distances - passed.shifts[:, None])
    targets = np.tile(np.array([0, 0, np.nan], np.float32), (len(errors), 1))
    for note in np.flatnonzero(errors.min(axis=0, initial=np.inf) < REACH):
        best = errors[:, note].argmin()
        targets[best] = 1, errors[best, note] < _ON_TIME_FRAMES, distances[best, note]
    inside = passed.frames >= _EDGE_FRAMES
    return passed.features[inside].astype(np.float16), targets[inside]


def _sounding_examples(lesson: Lesson, screen: Network, review: Network) -> Examples:
    evidence = lesson.evidence
    onsets = find_onsets(evidence, screen, review, _ACCEPTED)
    frames, rows, features = sounding_places(evidence, onsets, range(evidence.frames))
    roll = np.zeros(evidence.amplitude.shape, np.float32)
    for row, start, end in lesson.spans():
        roll[max(0, round(start) - 1) : max(0, int(np.ceil(end))), row] = 1
    sounds = roll[frames, rows]
    stops = np.where(roll[np.maximum(frames - STRIDE, 0), rows] > 0, 1 - sounds, np.nan)
    kept = np.isfinite(stops) | evidence.strong(frames, rows)
    kept[::_DULL_EVERY] = True
    return features[kept].astype(np.float16), np.stack([sounds, stops], axis=1)[kept]
