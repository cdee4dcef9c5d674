"""Recognise trills, grace notes, and rolled or ragged chords among the played notes.

Each of these is quicker than a sixteenth note, so the time limits shrink with the beat.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from typing import Literal, NamedTuple

from pitchprior.core.notes import Note

Ornament = Literal["", "trill", "arpeggio"]
USUAL_BEAT_S = 0.6  # assumed while the tempo is unknown
_TOGETHER_S = 0.03
# Each limit is the shorter of (seconds, beats). A step runs from one onset to the next.
_TRILL_STEP, _GRACE_STEP, _CHORD_STEP = (0.105, 0.2), (0.11, 0.165), (0.16, 0.2)
_CHORD_SPREAD = (0.45, 0.5)  # from a chord's first onset to its last
_FEWEST_TRILLED, _GRACE_REACH = 6, 5  # notes; semitones
_HELD_S = 0.15  # the least overlap of a chord's notes, and the least length of a graced note
_ROLLED_S = 0.09  # the least spread that gets an arpeggio sign


class Intended(NamedTuple):
    """A note as the player intended it, with its ornament and the pitches of its grace notes."""

    note: Note
    ornament: Ornament = ""
    graces: tuple[int, ...] = ()


def intended_notes(notes: Sequence[Note], beat_s: float) -> list[Intended]:
    """Reduce played notes to the intended ones, given a beat of about `beat_s` seconds.

    Both `notes` and the result are sorted by onset.
    """

    def limit(seconds: float, beats: float) -> float:
        return min(seconds, beats * beat_s)

    intended = _with_graces(_with_trills(notes, limit(*_TRILL_STEP)), limit(*_GRACE_STEP))
    clusters = _clusters(intended, limit(*_CHORD_STEP))
    return [each for cluster in clusters for each in _as_chord(cluster, limit(*_CHORD_SPREAD))]


def _with_trills(notes: Sequence[Note], step_s: float) -> list[Intended]:
    """Replace each trill with its lower note, marked as a trill."""
    runs: list[list[int]] = []
    latest: dict[int, list[int]] = {}  # by pitch, the run that ends on it
    for index, note in enumerate(notes):
        for run in filter(None, (latest.get(note.pitch + step) for step in (-1, 1, -2, 2))):
            last, alternates = notes[run[-1]], len(run) < 2 or notes[run[-2]].pitch == note.pitch
            if alternates and _TOGETHER_S < note.start - last.start < 1.5 * step_s:
                del latest[last.pitch]
                break
        else:
            runs.append(run := [])
        run.append(index)
        latest[note.pitch] = run
    intended = dict(enumerate(map(Intended, notes)))
    for run in (run for run in runs if len(run) >= _FEWEST_TRILLED):
        trilled = [notes[index] for index in run]
        before_s, last_s = (note.end - note.start for note in trilled[-2:])
        if last_s > max(3 * step_s, 2 * before_s):  # the trill resolves to this note
            del run[-1], trilled[-1]
        if trilled[-1].start - trilled[0].start < step_s * (len(run) - 1):
            pitch = min(note.pitch for note in trilled)
            whole = replace(trilled[0], end=trilled[-1].end, pitch=pitch)
            intended[run[0]] = Intended(whole, "trill")
            for index in run[1:]:
                del intended[index]
    return list(intended.values())


def _with_graces(intended: Sequence[Intended], step_s: float) -> list[Intended]:
    """Attach each grace note to its main note.

    A grace note is released as a far longer note of nearby pitch starts, and is not part of a run.
    """
    kept = dict(enumerate(intended))
    for index, (grace, ornament, _) in enumerate(intended):
        if ornament or grace.end - grace.start > step_s + _TOGETHER_S:
            continue
        for later, main in _neighbours(intended, index, 1, step_s):
            lead_s = main.start - grace.start
            is_let_go = lead_s > _TOGETHER_S and grace.end < main.start + _TOGETHER_S
            is_long = main.end - main.start > max(_HELD_S, 2.5 * lead_s)
            is_in_run = any(_neighbours(intended, index, -1, 2 * lead_s + _TOGETHER_S))
            if is_let_go and is_long and not is_in_run and not kept[later].graces:
                kept[later] = kept[later]._replace(graces=(grace.pitch,))
                del kept[index]
                break
    return list(kept.values())


def _neighbours(
    intended: Sequence[Intended], index: int, direction: int, within_s: float
) -> Iterator[tuple[int, Note]]:
    """Yield the notes of nearby pitch just after note `index`, or before it at `direction` -1."""
    own = intended[index].note
    while 0 <= (index := index + direction) < len(intended):
        if abs((other := intended[index].note).start - own.start) > within_s:
            return
        if 0 < abs(other.pitch - own.pitch) <= _GRACE_REACH:
            yield index, other


def _clusters(intended: Sequence[Intended], step_s: float) -> Iterator[Sequence[Intended]]:
    gaps = (b.note.start - a.note.start for a, b in pairwise(intended))
    cuts = [0, *(index for index, gap in enumerate(gaps, 1) if gap > step_s), len(intended)]
    return (intended[first:stop] for first, stop in pairwise(cuts))


def _as_chord(cluster: Sequence[Intended], longest_s: float) -> Sequence[Intended]:
    """Give the notes one onset if they go on to sound together. A roll starts with its bass."""
    notes = [each.note for each in cluster]
    pitches, spread_s = [note.pitch for note in notes], notes[-1].start - notes[0].start
    is_held = min(note.end for note in notes) > notes[-1].start + max(_HELD_S, spread_s / 2)
    is_step = len(notes) == 2 and abs(pitches[0] - pitches[1]) < 3  # a melody in reverberation
    if not (0 < spread_s < longest_s and is_held) or is_step or len(set(pitches)) < len(notes):
        return cluster
    falls = sum(b.pitch < a.pitch and b.start - a.start > 0.01 for a, b in pairwise(notes))
    steps = sum(b.start - a.start > 0.01 for a, b in pairwise(notes))
    is_rolled = spread_s > _ROLLED_S and steps >= max(2, len(notes) - 2) and not falls
    start = notes[0].start if is_rolled else fmean(note.start for note in notes)
    sign: Ornament = "arpeggio" if is_rolled else ""
    return [
        Intended(replace(n, start=start), ornament or sign, graces)
        for n, ornament, graces in cluster
    ]
