"""Fitting the decision to evidence whose notes are known."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from pitchprior.calibration.descent import Schedule
from pitchprior.calibration.lessons import (
    EDGE_FRAMES,
    Examples,
    Lesson,
    Spans,
    distances_to,
    nearest,
    taught,
)
from pitchprior.core.console import progress
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.bands import spectrogram_of
from pitchprior.spectral.evidence import Evidence
from pitchprior.spectral.model import Decision
from pitchprior.spectral.network import Network
from pitchprior.spectral.onsets import REACH, Screened, find_onsets, screen_features
from pitchprior.spectral.sounding import STRIDE, sounding_places

_ON_TIME_FRAMES = 2.5
_SIZES = (96, 48, 2), (256, 128, 64, 3), (128, 48, 2)  # of the screen, review and sounding
_ACCEPTED = 0.4
_DULL_EVERY = 5  # most places lie long after their note's end, and teach little


@dataclass(frozen=True, eq=False)
class _Heard:
    evidence: Evidence
    spans: Spans

    @classmethod
    def of(cls, lesson: Lesson) -> "_Heard":
        evidence = Evidence(spectrogram_of(lesson.clip.samples), lesson.templates)
        return cls(evidence.compacted(), lesson.spans())


def teach(
    lessons: Iterable[Lesson],
    start: Decision | None,
    schedule: Schedule,
    more: Iterable[Lesson] = (),
    shares: tuple[float, float] = (1, 1),
) -> Decision:
    """Continue from `start`, or begin anew. Each network learns from what those before it find.

    `shares` are how much of its change each onset network keeps, and the sounding one.

    The review has the most weights and the fewest examples, so it also gets `more` lessons, which
    are heard one by one and not kept.
    """
    first = start or _SIZES
    heard = list(progress(parallel_map(_Heard.of, lessons), "hear"))
    screen = taught(first[0], parallel_map(_screen_examples, heard), 1, schedule, shares[0])
    reviewed = chain(
        parallel_map(lambda each: _review_examples(each, screen), heard),
        parallel_map(lambda lesson: _review_examples(_Heard.of(lesson), screen), more),
    )
    review = taught(first[1], reviewed, 2, schedule, shares[0])
    sounded = parallel_map(lambda each: _sounding_examples(each, screen, review), heard)
    return Decision(screen, review, taught(first[2], sounded, 2, schedule, shares[1]))


def _screen_examples(heard: _Heard) -> Examples:
    """Every candidate within reach of an onset stands for it."""
    frames, rows = heard.evidence.candidates
    frames, rows = frames[frames >= EDGE_FRAMES], rows[frames >= EDGE_FRAMES]
    shifts = nearest(distances_to(heard.spans, frames, rows))
    near = np.abs(shifts) < REACH
    features = screen_features(heard.evidence, frames, rows)
    return features.astype(np.float16), np.stack([near, np.where(near, shifts, np.nan)], axis=1)


def _review_examples(heard: _Heard, screen: Network) -> Examples:
    """Of those that pass, only the nearest stands for an onset."""
    passed = Screened(heard.evidence, screen)
    distances = distances_to(heard.spans, passed.frames, passed.rows)
    errors = np.abs(distances - passed.shifts[:, None])
    targets = np.tile(np.array([0, 0, np.nan], np.float32), (len(errors), 1))
    for note in np.flatnonzero(errors.min(axis=0, initial=np.inf) < REACH):
        best = errors[:, note].argmin()
        targets[best] = 1, errors[best, note] < _ON_TIME_FRAMES, distances[best, note]
    inside = passed.frames >= EDGE_FRAMES
    return passed.features[inside].astype(np.float16), targets[inside]


def _sounding_examples(heard: _Heard, screen: Network, review: Network) -> Examples:
    evidence = heard.evidence
    onsets = find_onsets(evidence, screen, review, _ACCEPTED)
    frames, rows, features = sounding_places(evidence, onsets, range(evidence.frames))
    roll = np.zeros(evidence.amplitude.shape, np.float32)
    for row, start, end in heard.spans:
        roll[max(0, round(start) - 1) : max(0, int(np.ceil(end))), row] = 1
    sounds = roll[frames, rows]
    stops = np.where(roll[np.maximum(frames - STRIDE, 0), rows] > 0, 1 - sounds, np.nan)
    kept = np.isfinite(stops) | evidence.strong(frames, rows)
    kept[::_DULL_EVERY] = True
    return features[kept].astype(np.float16), np.stack([sounds, stops], axis=1)[kept]
