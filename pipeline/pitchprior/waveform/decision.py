"""From the level of separated sources to notes: the waveform engine's decision rule.

φ and w trade scale freely, so φ alone cannot be thresholded. The level of φ w can. Levels are
[pitches, frames], in dB against the peak of a note.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pitchprior.core.arrays import Array, runs
from pitchprior.core.notes import FRAME_S, Note, piano_roll
from pitchprior.waveform import changes, edges, regression
from pitchprior.waveform.settings import DecisionSettings

Rule = Callable[[float], list[Note]]  # from a threshold in dB

UNFITTED_DB = {"source": -45.0, "activation": -6.0}  # where there is nothing to fit on
_THRESHOLDS_DB = {"source": np.arange(-60, -14.9, 0.5), "activation": np.arange(-90, 0, 0.1)}
_OVERTONES = (12, 19, 24)  # semitones above a pitch that holds all of their partials
_EDGE = 2  # frames at each end of a stretch that belong to its neighbours too
_PEAK_PERCENTILE = 80
_RISING_DB = 6
_LONGEST_DIP = 10  # frames


def typical_peak(levels: Array) -> float:
    """The level of the loudest source while it is loud, to stand in for an isolated note's."""
    loudest = levels.max(axis=0)
    return float(np.percentile(loudest[loudest > loudest.max() - 40], _PEAK_PERCENTILE))


def unfitted_notes(levels: Array, pitches: Sequence[int], settings: DecisionSettings) -> list[Note]:
    """The notes of a recording that has no isolated note to fit on.

    `levels` are those that `settings.reads`, in dB. The sources' may count from any level.
    """
    if settings.reads != "activation":
        levels = levels - typical_peak(levels)
    if settings.reads == "regression":
        return regression.notes_of(levels, pitches)
    return rule_for(levels, pitches, settings)(settings.threshold_db or UNFITTED_DB[settings.reads])


def rule_for(
    levels: Array, pitches: Sequence[int], settings: DecisionSettings, peaks: Array | None = None
) -> Rule:
    """A function from a threshold in dB to the notes.

    The threshold only places the notes' ends, so all else is worked out once, here.

    Args:
        levels: in dB, [pitches, frames].
        pitches: the MIDI number of each row.
        settings: the section `decision`.
        peaks: the level of each pitch's isolated note, from which the threshold then counts.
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
                if slow:  # it starts with its chord, or where a rest before it ends
                    first = 1 + np.flatnonzero(resting[start : start + first]).max(initial=-1)
                cuts = edges.of_notes(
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
    """The threshold that is best on the `known` frames; of equals, the middle one.

    `truth` is a piano roll, and only its `known` columns are read.
    """
    if settings.threshold_db is not None:
        return settings.threshold_db
    if not known.any():
        return UNFITTED_DB[settings.reads]
    rule = rule_for(np.where(known, levels, -200.0), pitches, settings, peaks)
    thresholds = _THRESHOLDS_DB[settings.reads]
    true = truth[:, known]

    def loss(threshold: float) -> float:
        found = piano_roll(rule(threshold), pitches, len(known))[:, known]
        errors = (found != true).sum()
        one_less_f = errors / max(found.sum() + true.sum(), 1)
        return errors if settings.criterion == "errors" else one_less_f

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
    """The frames of one pitch's notes. Each stretch between two changes is judged as a whole."""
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
        against = 40 * np.log10(means[row] / means)  # dB, weighing a brief leak little
        stolen = against[lower].min(initial=0) < settings.overtone_db
        if began is not None:
            held = abs(jump[start]) < settings.restrike_db
            if held and not (stolen and _struck(levels[lower], start, settings)):
                continue
            yield began, start
        heard = loud and not stolen and against.min() > settings.masked_db
        began = (onset if jump[start] > _RISING_DB else start) if heard else None
    if began is not None:
        yield began, len(level)


def _struck(levels: Array, frame: int, settings: DecisionSettings) -> bool:
    """Whether any of these sources starts a note at `frame`."""
    first = max(frame - 2 * changes.SIDE, 0)
    near = levels[:, first : frame + 2 * changes.SIDE]
    return any(changes.jumps(level)[frame - first] > settings.restrike_db for level in near)


def _bridged(spans: Array, present: Array) -> list[list[int]]:
    """Runs joined across short dips, as when two strings beat. A new attack is no such dip."""
    joined: list[list[int]] = []
    for start, stop in spans.tolist():
        brief = joined and start - joined[-1][1] <= _LONGEST_DIP < stop - start
        if brief and not present[start : start + 2 * _EDGE].any():
            start = joined.pop()[0]
        joined.append([start, stop])
    return joined


def _without_overlaps(notes: list[Note]) -> list[Note]:
    """A note ends when its pitch is struck again."""
    kept: list[Note] = []
    for note in sorted(notes, key=lambda note: (note.pitch, note.start)):
        if kept and kept[-1].pitch == note.pitch and kept[-1].end > note.start:
            kept[-1] = replace(kept[-1], end=note.start)
        kept.append(note)
    return sorted(note for note in kept if note.end > note.start)


def _note(first: int, stop: int, pitch: int) -> Note:
    return Note(round(float(first * FRAME_S), 4), round(float(stop * FRAME_S), 4), pitch)
