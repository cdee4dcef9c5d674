"""Fitting the decision to evidence whose notes are known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pitchprior.calibration.descent import Schedule, descend, random_network
from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.bands import HOP_S, spectrogram_of
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.decision import STRIDE, Decision, find_onsets, sounding_places
from pitchprior.spectral.evidence import Evidence
from pitchprior.spectral.network import Network
from pitchprior.spectral.templates import Templates

_REACH_FRAMES = 5.0  # a candidate this near to an onset may stand for it
_EDGE_FRAMES = 4  # a clip is cut out of longer audio, so its start looks like an onset
_ONSET_SIZES, _SOUNDING_SIZES = (192, 64, 2), (96, 32, 2)
_ACCEPTED = 0.4
_DULL_EVERY = 5  # most places lie long after their note's end, and teach little

Examples = tuple[Array, Array]  # features, and targets with NaN where there is none


@dataclass(frozen=True, eq=False)
class Lesson:
    evidence: Evidence
    notes: Sequence[Note]

    @classmethod
    def of(cls, clip: Clip, templates: Templates) -> "Lesson":
        return cls(Evidence(spectrogram_of(clip.samples), templates), clip.notes)

    def spans(self) -> list[tuple[int, float, float]]:
        """Each note's row, and its start and end in frames."""
        return [
            (note.pitch - KEYS[0], note.start / HOP_S, note.end / HOP_S)
            for note in self.notes
            if KEYS[0] <= note.pitch <= KEYS[-1]
        ]


def teach(lessons: Sequence[Lesson], start: Decision | None, schedule: Schedule) -> Decision:
    """Continue from `start`, or begin anew."""
    features, targets = _joined(list(parallel_map(_onset_examples, lessons)))
    network = start.onset if start else random_network(_ONSET_SIZES, features)
    onset = descend(network, features, targets, 1, schedule)
    features, targets = _joined(list(parallel_map(lambda x: _sounding_examples(x, onset), lessons)))
    network = start.sounding if start else random_network(_SOUNDING_SIZES, features)
    return Decision(onset, descend(network, features, targets, 2, schedule))


def _joined(examples: Sequence[Examples]) -> Examples:
    features, targets = zip(*examples)
    return np.vstack(features), np.vstack(targets)


def _onset_examples(lesson: Lesson) -> Examples:
    frames, rows = lesson.evidence.candidates()
    targets = np.tile(np.array([0, np.nan], np.float32), (len(frames), 1))
    for row, start, _ in lesson.spans():
        near = np.flatnonzero((rows == row) & (np.abs(frames - start) < _REACH_FRAMES))
        if near.size:
            best = near[np.abs(frames[near] - start).argmin()]
            targets[best] = 1, start - frames[best]
    inside = frames >= _EDGE_FRAMES
    features = lesson.evidence.onset_features(frames[inside], rows[inside])
    return features.astype(np.float16), targets[inside]


def _sounding_examples(lesson: Lesson, onset: Network) -> Examples:
    evidence = lesson.evidence
    onsets = find_onsets(evidence, onset, _ACCEPTED)
    frames, rows, features = sounding_places(evidence, onsets, range(evidence.frames))
    roll = np.zeros(evidence.amplitude.shape, np.float32)
    for row, start, end in lesson.spans():
        roll[max(0, round(start) - 1) : max(0, int(np.ceil(end))), row] = 1
    sounds = roll[frames, rows]
    stops = np.where(roll[np.maximum(frames - STRIDE, 0), rows] > 0, 1 - sounds, np.nan)
    kept = np.isfinite(stops) | evidence.strong(frames, rows)
    kept[::_DULL_EVERY] = True
    return features[kept].astype(np.float16), np.stack([sounds, stops], axis=1)[kept]
