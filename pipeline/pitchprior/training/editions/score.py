"""Measure how well the scores of `notate` agree with printed editions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

import numpy as np

from pitchprior.core.notes import Note
from pitchprior.notation.barring import barring_of
from pitchprior.notation.hints import Hints
from pitchprior.notation.parts import PLAYERS, ScorePart
from pitchprior.notation.rhythm import Divisions
from pitchprior.notation.staves import Sheet, sheet_of
from pitchprior.notation.timeline import Timeline
from pitchprior.training.editions.examples import Edition, Printed

SCORED_S = 60
_NEAR_S = 0.5  # the largest distance between a played note and its written counterpart


def edition_scores(editions: Sequence[Edition]) -> dict[str, dict[str, float]]:
    """Return the mean `agreement` in each condition, over the first SCORED_S of each piece."""
    scores: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for edition in (each.opening(SCORED_S) for each in editions):
        notes, true_beats = edition.played.notes, edition.timeline()
        conditions = {
            "true_beats": (notes, true_beats),
            "true_beats_without_pedal": (edition.without_pedal(), true_beats),
            "tracked_beats": (notes, barring_of(notes, None, Hints()).timeline),
        }
        for condition, given in conditions.items():
            for measure, share in agreement(edition, *given).items():
                scores[condition][measure].append(share)
    return {k: {m: round(fmean(x), 2) for m, x in own.items()} for k, own in scores.items()}


def agreement(edition: Edition, notes: list[Note], timeline: Timeline) -> dict[str, float]:
    """Return the percentages of the printed notes that `notate` writes as the edition does.

    "place" is the position in the bar. A note has the right "voice" if the same note follows it in
    its voice. An edition that names no staves gets neither "staff" nor "voice".
    """
    sheet = sheet_of([ScorePart(PLAYERS["piano"], [notes])], timeline, Divisions())
    true, ours = edition.printed, _matched(notes, sheet, timeline)
    bar_ticks, found = edition.played.metre.bar_ticks, true.keys() & ours.keys()
    places = {i: ours[i].start - timeline.bar_at(ours[i].start).start for i in found}
    right = {
        "place": sum(places[i] == true[i].start % bar_ticks for i in found),
        "length": sum(ours[i].length == true[i].length for i in found),
    }
    if any(each.staff for each in true.values()):
        theirs, own = _next_in_voice(true), _next_in_voice({i: ours[i] for i in found})
        right["staff"] = sum(ours[i].staff == true[i].staff for i in found)
        right["voice"] = sum(bool(own[i] & theirs[i]) or own[i] == theirs[i] for i in found)
    return {measure: 100 * count / len(true) for measure, count in right.items()}


def _matched(notes: list[Note], sheet: Sheet, timeline: Timeline) -> dict[int, Printed]:
    """Match each played note, by index, to the nearest written note of the same pitch."""
    by_pitch, matched = defaultdict(list), {}
    for pitch, written in _written(sheet):
        by_pitch[pitch].append(written)
    for index, note in enumerate(notes):
        own = by_pitch[note.pitch]
        errors = np.abs(timeline.seconds_at(np.array([each.start for each in own])) - note.start)
        if errors.min(initial=np.inf) < _NEAR_S:
            matched[index] = own[errors.argmin()]
    return matched


def _written(sheet: Sheet) -> Iterator[tuple[int, Printed]]:
    """Yield each written note's pitch and printed form, with tied values joined."""
    lines = sheet.start + np.cumsum([0, *(each.metre.bar_ticks for each in sheet.measures)])
    for staff, bars in enumerate(sheet.parts[0][1], 1):
        for voice in (1, 2):
            for line, bar in zip(lines.tolist(), bars):
                for value in bar.upper if voice == 1 else bar.lower:
                    if not value.tied_from:
                        start = line + value.start
                    length = line + value.start + value.ticks - start
                    for head in () if value.tied_to else value.heads:
                        yield head.pitch, Printed(start, length, staff, 2 * staff + voice)


def _next_in_voice(printed: Mapping[int, Printed]) -> dict[int, set[int]]:
    """Map each note's index to the indices of the next chord in its voice."""
    voices: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
    for index, each in printed.items():
        voices[each.voice][each.start].add(index)
    following: dict[int, set[int]] = {}
    for chords in ([own[start] for start in sorted(own)] for own in voices.values()):
        for chord, after in zip(chords, [*chords[1:], set()]):
            following |= dict.fromkeys(chord, after)
    return following
