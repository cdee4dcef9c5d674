"""The waveform engine's decision rule, which turns the levels of separated sources into notes.

Only the product φ w is identifiable, so by default the rule reads its level instead of φ alone.
Levels are [pitches, frames], in dB relative to the peak of a note.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pitchprior.core.arrays import Array, runs
from pitchprior.core.notes import FRAME_S, Note, piano_roll
from pitchprior.waveform import changes, edges, regression
from pitchprior.waveform.settings import DecisionSettings

_UNFITTED_DB = {"source": -45.0, "activation": -6.0}  # thresholds when none can be fitted
_THRESHOLDS_DB = {"source": np.arange(-60, -14.9, 0.5), "activation": np.arange(-90, 0, 0.1)}
_OVERTONES = (12, 19, 24)  # intervals in semitones at which all the upper note's partials overlap
_EDGE = 2  # frames at each end of a segment that its neighbours blur
_PEAK_PERCENTILE = 80
_RISING_DB = 6  # a larger jump in level is an attack
_LONGEST_DIP = 10  # frames


def typical_peak(levels: Array) -> float:
    """Estimate a note's peak level in dB, as a high percentile of the loudest source's level."""
    loudest = levels.max(axis=0)
    return float(np.percentile(loudest[loudest > loudest.max() - 40], _PEAK_PERCENTILE))


def unfitted_notes(levels: Array, pitches: Sequence[int], settings: DecisionSettings) -> list[Note]:
    """Detect notes without fitting a threshold, for a recording that has no isolated notes.

    `levels` are in dB: of the activations if `settings.reads` is "activation", and otherwise of the
    sources, relative to any reference.
    """
    if settings.reads != "activation":
        levels = levels - typical_peak(levels)
    if settings.reads == "regression":
        return regression.notes_of(levels, pitches)
    threshold_db = settings.threshold_db or _UNFITTED_DB[settings.reads]
    return rule_for(levels, pitches, settings)(threshold_db)


def rule_for(
    levels: Array, pitches: Sequence[int], settings: DecisionSettings, peaks: Array | None = None
) -> Callable[[float], list[Note]]:
    """Build a function that maps a threshold in dB to the detected notes.

    The segmentation does not depend on the threshold, so it is computed only once.

    Args:
        levels: the level of each source or activation in dB, [pitches, frames].
        pitches: the MIDI number of each row.
        settings: the section `decision` of params.yaml.
        peaks: the level of each pitch's isolated note. If given, the threshold is relative to it.
    """
    if settings.reads == "activation":
        return lambda threshold: sorted(
            _note(first, stop, pitch)
            for pitch, row in zip(pitches, levels)
            for first, stop in runs(row > threshold)
        )
    shortest = max(1, round(settings.min_duration_s / FRAME_S))
    common = changes.common_changes(levels, settings.change)
    resting = levels.max(axis=0) < changes.FLOOR_DB
    spans = [
        (row, start, stop)
        for row in range(len(pitches))
        for start, stop in _spans(levels, pitches, row, common, shortest, settings)
    ]

    def notes(threshold: float) -> list[Note]:
        found = []
        for row, start, stop in spans:
            level = levels[row, start:stop] - (0 if peaks is None else peaks[row])
            present = level > settings.presence_db
            for first, last in _bridged(runs(level > threshold), present):
                if np.count_nonzero(present[first:last]) < shortest:
                    continue
                slow = start and first <= changes.ATTACK and not present[:first].any()
                if slow:  # a slow attack starts with its chord, or at the end of the rest before it
                    first = 1 + np.flatnonzero(resting[start : start + first]).max(initial=-1)
                cuts = edges.note_boundaries(
                    levels[row], start + first, start + last, shortest, settings.restrike_db
                )
                found += [_note(a, b, pitches[row]) for a, b in pairwise(cuts)]
        return _without_overlaps(found)

    return notes


def fit_threshold(
    levels: Array,
    pitches: Sequence[int],
    truth: Array,
    known: Array,
    settings: DecisionSettings,
    peaks: Array | None = None,
) -> float:
    """Return the threshold in dB that best reproduces the piano roll `truth`.

    Only the `known` frames are read. If several thresholds tie, the middle one is returned.
    """
    if settings.threshold_db is not None:
        return settings.threshold_db
    if not known.any():
        return _UNFITTED_DB[settings.reads]
    rule = rule_for(np.where(known, levels, -200.0), pitches, settings, peaks)
    thresholds = _THRESHOLDS_DB[settings.reads]
    true = truth[:, known]

    def loss(threshold: float) -> float:
        found = piano_roll(rule(threshold), pitches, len(known))[:, known]
        errors = (found != true).sum()
        one_minus_f = errors / max(found.sum() + true.sum(), 1)
        return errors if settings.criterion == "errors" else one_minus_f

    losses = [loss(threshold) for threshold in thresholds]
    best = thresholds[np.equal(losses, min(losses))]
    return round(float(best[len(best) // 2]), 2)


def _spans(
    levels: Array,
    pitches: Sequence[int],
    row: int,
    common: Array,
    shortest: int,
    settings: DecisionSettings,
) -> Iterator[tuple[int, int]]:
    """Yield the start and stop frames of one pitch's notes.

    The recording is cut at every change point, and each segment is accepted or rejected as a whole.
    """
    level, jump = levels[row], changes.jumps(levels[row])
    own = changes.own_changes(level, common, settings.restrike_db)
    lower = [other for other, pitch in enumerate(pitches) if pitches[row] - pitch in _OVERTONES]
    began, onset = None, -changes.ATTACK
    for start, stop in pairwise(sorted({0, *common.tolist(), *own.tolist(), len(level)})):
        if start - onset < changes.ATTACK and jump[start] > _RISING_DB:  # the same attack goes on
            if began is not None:
                continue
        else:
            onset = start if jump[start] > _RISING_DB else -changes.ATTACK
        loud = np.count_nonzero(level[start:stop] > settings.presence_db) >= shortest
        if began is None and not loud:
            continue
        edge = _EDGE if stop - start > 3 * _EDGE else 0
        means = (10 ** (levels[:, start + edge : stop - edge] / 40)).mean(axis=1)
        relative_db = 40 * np.log10(means[row] / means)  # root amplitudes discount brief leakage
        is_overtone = relative_db[lower].min(initial=0) < settings.overtone_db
        if began is not None:
            held = abs(jump[start]) < settings.restrike_db
            if held and not (is_overtone and _struck(levels[lower], start, settings)):
                continue
            yield began, start
        is_note = loud and not is_overtone and relative_db.min() > settings.masked_db
        began = (onset if jump[start] > _RISING_DB else start) if is_note else None
    if began is not None:
        yield began, len(level)


def _struck(levels: Array, frame: int, settings: DecisionSettings) -> bool:
    """Return whether any of the sources in `levels` starts a note at `frame`."""
    first = max(frame - 2 * changes.SIDE, 0)
    near = levels[:, first : frame + 2 * changes.SIDE]
    return any(changes.jumps(level)[frame - first] > settings.restrike_db for level in near)


def _bridged(spans: Array, present: Array) -> list[list[int]]:
    """Join runs of frames across short dips, as when strings beat, but not across a new attack."""
    joined: list[list[int]] = []
    for start, stop in spans.tolist():
        brief = joined and start - joined[-1][1] <= _LONGEST_DIP < stop - start
        if brief and not present[start : start + 2 * _EDGE].any():
            start = joined.pop()[0]
        joined.append([start, stop])
    return joined


def _without_overlaps(notes: list[Note]) -> list[Note]:
    """End each note no later than the next onset of the same pitch."""
    kept: list[Note] = []
    for note in sorted(notes, key=lambda note: (note.pitch, note.start)):
        if kept and kept[-1].pitch == note.pitch and kept[-1].end > note.start:
            kept[-1] = replace(kept[-1], end=note.start)
        kept.append(note)
    return sorted(note for note in kept if note.end > note.start)


def _note(first: int, stop: int, pitch: int) -> Note:
    return Note(round(float(first * FRAME_S), 4), round(float(stop * FRAME_S), 4), pitch)
