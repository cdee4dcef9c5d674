"""Fitting the live decision. Its evidence is large, so a lesson is sampled and not kept."""

from collections.abc import Iterable

import numpy as np
from numpy.random import Generator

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
from pitchprior.core.arrays import Array
from pitchprior.core.console import progress
from pitchprior.core.spectral_terms import KEYS
from pitchprior.core.threads import parallel_map
from pitchprior.spectral.live.evidence import LiveEvidence
from pitchprior.spectral.live.onsets import AGES, NEAR, Candidates, screen_features
from pitchprior.spectral.live.sounding import END_UNIT, sounding_features
from pitchprior.spectral.model import Decision
from pitchprior.spectral.network import Network

_SIZES = (64, 48, 2 * len(AGES)), (256, 128, 64, 3), (96, 48, 2)  # screen, review and sounding
_STRIDE = 5  # frames; neighbouring ones teach nearly the same
_REACH = 4  # frames between an onset and a candidate that stands for it
_YOUNG, _OLD_SHARE = 7, 0.45  # frames; few notes wait longer, so fewer such candidates are kept
_PEAK_FRAMES = np.arange(4, 10)  # after an onset, in which the long window sees it whole
_SOUNDING_SHARE = 0.08  # of a note's frames
_FOUND = 3  # frames after its start, at which a note is typically found
_AFTER_END, _LATEST_END = 40, 15  # frames


def new_live_screen(lessons: Iterable[Lesson], schedule: Schedule) -> Network:
    examples = parallel_map(lambda lesson: _screen_examples(*_heard(lesson)), lessons)
    return taught(_SIZES[0], examples, len(AGES), schedule)


def teach_live(
    lessons: Iterable[Lesson],
    start: Decision | Network,
    schedule: Schedule,
    shares: tuple[float, float] = (1, 1),
) -> Decision:
    """Continue from a decision, or begin anew behind a screen. The screen stays as it is."""
    screen, review, sounding = start if isinstance(start, Decision) else (start, *_SIZES[1:])

    def examples(lesson: Lesson) -> tuple[Examples, Examples]:
        heard = _heard(lesson)
        return _review_examples(*heard, screen), _sounding_examples(*heard)

    reviewed, sounded = zip(*progress(parallel_map(examples, lessons), "listen"))
    return Decision(
        screen,
        taught(review, reviewed, 1, schedule, shares[0]),
        taught(sounding, sounded, 1, schedule, shares[1]),
    )


def _heard(lesson: Lesson) -> tuple[LiveEvidence, Spans, Generator]:
    evidence = LiveEvidence.of(lesson.clip.samples, lesson.templates)
    random = np.random.default_rng([evidence.frames, len(lesson.clip.notes)])
    return evidence, lesson.spans(), random


def _past(distances: Array) -> Array:
    """An onset that is still to come cannot be known."""
    return np.where(distances < 0, distances, np.inf)


def _screen_examples(evidence: LiveEvidence, spans: Spans, random: Generator) -> Examples:
    """Nearly every place is silent, so those that are active or just struck are drawn more."""
    tables = [("total", 0), ("fresh", 2), ("fresh", 8), ("key_salience", 0)]
    activity = np.max([evidence.table(*each) for each in tables], axis=0) / evidence.level[:, None]
    chances = np.clip(activity / 2, 0.015, 0.2)
    for row, start, _ in spans:
        chances[max(int(start), 0) : max(int(start) + AGES[-1] + 3, 0), row] = 0.2
    chances[: AGES[-1] + EDGE_FRAMES] = 0
    frames, rows = np.nonzero(random.random(chances.shape) < chances)
    shifts = -nearest(_past(distances_to(spans, frames, rows))[:, None] + AGES[:, None])
    near = np.abs(shifts) < NEAR
    targets = np.hstack([near, np.where(near, shifts, np.nan)]).astype(np.float32)
    return screen_features(evidence, frames, rows).astype(np.float16), targets


def _review_examples(
    evidence: LiveEvidence, spans: Spans, random: Generator, screen: Network
) -> Examples:
    """Whether it is an onset, how much older it is, and how loud the note is going to be."""
    moments = np.arange(EDGE_FRAMES + random.integers(_STRIDE), evidence.frames, _STRIDE)
    found = Candidates(evidence, screen, moments)
    kept = (found.ages < _YOUNG) | (random.random(len(found.ages)) < _OLD_SHARE)
    kept &= found.frames - found.ages > EDGE_FRAMES
    frames, rows, ages = found.frames[kept], found.rows[kept], found.ages[kept].round().astype(int)
    shifts = -nearest(_past(distances_to(spans, frames, rows)) + ages[:, None])
    soon = np.minimum((frames - ages)[:, None] + _PEAK_FRAMES, evidence.frames - 1)
    peaks = evidence.table("total")[soon, rows[:, None]].max(axis=1) / evidence.level[frames]
    near = np.abs(shifts) < _REACH
    targets = np.stack([near, *np.where(near, [shifts, np.log(peaks + 0.01)], np.nan)], axis=1)
    return found.features(kept).astype(np.float16), targets.astype(np.float32)


def _sounding_examples(evidence: LiveEvidence, spans: Spans, random: Generator) -> Examples:
    """Whether a note has ended, and how long ago. It is followed until its key is struck again."""
    places, struck_again = [np.zeros((5, 0))], np.full(len(KEYS), np.inf)
    for row, start, end in sorted(spans, key=lambda span: -span[1]):
        stop = min(end + _AFTER_END, struck_again[row] + _FOUND, evidence.frames)
        struck_again[row] = start
        frames = np.arange(int(start) + _FOUND, int(stop))
        if start > 0 and len(frames):
            peaks = np.maximum.accumulate(evidence.table("total")[frames, row])
            drawn = random.random(len(frames)) < _SOUNDING_SHARE
            places.append(np.array(np.broadcast_arrays(frames, row, start, end, peaks))[:, drawn])
    frames, rows, starts, ends, peaks = np.hstack(places)
    found = np.sort([start + _FOUND + random.uniform(-1, 2) for _, start, _ in spans])
    features = sounding_features(
        evidence, frames.astype(int), rows.astype(int), starts, peaks, found
    )
    since = np.where(frames > ends, np.minimum(frames - ends, _LATEST_END), np.nan)
    return features.astype(np.float16), np.stack([frames > ends, since / END_UNIT], axis=1)
