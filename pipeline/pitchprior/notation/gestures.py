"""What a player adds to the written notes: trills, grace notes, and rolled or ragged chords.

Each is quicker than a sixteenth note, so the limits shrink with the beat.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from typing import Literal, NamedTuple

from pitchprior.core.notes import Note

Ornament = Literal["", "trill", "arpeggio"]
USUAL_BEAT_S = 0.6  # for as long as the tempo is not known
_TOGETHER_S = 0.03
# The longest step from one note to the next, in seconds and in beats.
_TRILL_STEP, _GRACE_STEP, _CHORD_STEP = (0.105, 0.2), (0.11, 0.165), (0.16, 0.2)
_CHORD_SPREAD = (0.45, 0.5)  # likewise, from its first note to its last
_FEWEST_TRILLED, _GRACE_REACH = 6, 5  # notes; semitones
_HELD_S = 0.15  # for which a chord's notes sound together, and a graced note lasts
_ROLLED_S = 0.09  # the least spread that gets a sign


class Meant(NamedTuple):
    """A note as the score has it, with the pitches of the grace notes before it."""

    note: Note
    ornament: Ornament = ""
    graces: tuple[int, ...] = ()


def as_meant(notes: Sequence[Note], beat_s: float) -> list[Meant]:
    """`notes` are in order of their start, and so is the result. A beat lasts about `beat_s`."""

    def limit(seconds: float, beats: float) -> float:
        return min(seconds, beats * beat_s)

    meant = _with_graces(_with_trills(notes, limit(*_TRILL_STEP)), limit(*_GRACE_STEP))
    clusters = _clusters(meant, limit(*_CHORD_STEP))
    return [each for cluster in clusters for each in _as_chord(cluster, limit(*_CHORD_SPREAD))]


def _with_trills(notes: Sequence[Note], step_s: float) -> list[Meant]:
    """A trill is written as its lower note."""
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
    meant = dict(enumerate(map(Meant, notes)))
    for run in (run for run in runs if len(run) >= _FEWEST_TRILLED):
        trilled = [notes[index] for index in run]
        before_s, last_s = (note.end - note.start for note in trilled[-2:])
        if last_s > max(3 * step_s, 2 * before_s):  # the note that it leads to
            del run[-1], trilled[-1]
        if trilled[-1].start - trilled[0].start < step_s * (len(run) - 1):
            pitch = min(note.pitch for note in trilled)
            meant[run[0]] = Meant(replace(trilled[0], end=trilled[-1].end, pitch=pitch), "trill")
            for index in run[1:]:
                del meant[index]
    return list(meant.values())


def _with_graces(meant: Sequence[Meant], step_s: float) -> list[Meant]:
    """A grace note is let go as a far longer neighbour starts, and is no part of a run."""
    kept = dict(enumerate(meant))
    for index, (grace, ornament, _) in enumerate(meant):
        if ornament or grace.end - grace.start > step_s + _TOGETHER_S:
            continue
        for later, main in _neighbours(meant, index, 1, step_s):
            lead_s = main.start - grace.start
            is_let_go = lead_s > _TOGETHER_S and grace.end < main.start + _TOGETHER_S
            is_long = main.end - main.start > max(_HELD_S, 2.5 * lead_s)
            is_in_run = any(_neighbours(meant, index, -1, 2 * lead_s + _TOGETHER_S))
            if is_let_go and is_long and not is_in_run and not kept[later].graces:
                kept[later] = kept[later]._replace(graces=(grace.pitch,))
                del kept[index]
                break
    return list(kept.values())


def _neighbours(
    meant: Sequence[Meant], index: int, way: int, within_s: float
) -> Iterator[tuple[int, Note]]:
    """The notes on near keys that start just after that at `index`, or with `way` -1 before it."""
    own = meant[index].note
    while 0 <= (index := index + way) < len(meant):
        if abs((other := meant[index].note).start - own.start) > within_s:
            return
        if 0 < abs(other.pitch - own.pitch) <= _GRACE_REACH:
            yield index, other


def _clusters(meant: Sequence[Meant], step_s: float) -> Iterator[Sequence[Meant]]:
    gaps = (b.note.start - a.note.start for a, b in pairwise(meant))
    cuts = [0, *(index for index, gap in enumerate(gaps, 1) if gap > step_s), len(meant)]
    return (meant[first:stop] for first, stop in pairwise(cuts))


def _as_chord(cluster: Sequence[Meant], longest_s: float) -> Sequence[Meant]:
    """With one start for all, if they then sound together. A rolled chord starts with its bass."""
    notes = [each.note for each in cluster]
    pitches, spread_s = [note.pitch for note in notes], notes[-1].start - notes[0].start
    is_held = min(note.end for note in notes) > notes[-1].start + max(_HELD_S, spread_s / 2)
    is_step = len(notes) == 2 and abs(pitches[0] - pitches[1]) < 3  # of a line, in a room
    if not (0 < spread_s < longest_s and is_held) or is_step or len(set(pitches)) < len(notes):
        return cluster
    falls = sum(b.pitch < a.pitch and b.start - a.start > 0.01 for a, b in pairwise(notes))
    steps = sum(b.start - a.start > 0.01 for a, b in pairwise(notes))
    is_rolled = spread_s > _ROLLED_S and steps >= max(2, len(notes) - 2) and not falls
    start = notes[0].start if is_rolled else fmean(note.start for note in notes)
    sign: Ornament = "arpeggio" if is_rolled else ""
    return [
        Meant(replace(n, start=start), ornament or sign, graces) for n, ornament, graces in cluster
    ]
