"""From notes and their beats to staves of bars."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.notation.chords import chords_of
from pitchprior.notation.hands import in_left_hand, is_one_line
from pitchprior.notation.keys import Key, spell
from pitchprior.notation.metre import Beats, Metre
from pitchprior.notation.rhythm import BeatClock, quantise
from pitchprior.notation.values import Value, bars_of, rests_of
from pitchprior.notation.voices import Head, Played, voices_of


class Clef(NamedTuple):
    """Its sign, the line from the bottom that it lies on, and whether it sounds an octave lower."""

    sign: str
    line: int
    sounds_lower: bool = False


class StaffBar(NamedTuple):
    """One bar of one staff. `main` is empty for a bar's rest, and `held` mostly is."""

    clef: Clef
    main: list[Value]
    held: list[Value]

    @property
    def is_held_above(self) -> bool:
        """Whether the first held note lies above the notes that move against it."""
        for held, moving in product(self.held, self.main):
            if held.heads and moving.heads and moving.start > held.start:
                return held.heads[0] > moving.heads[0]
        return False


@dataclass(frozen=True, eq=False)
class Sheet:
    """All that is written down.

    Attributes:
        staves: from the top, each with the same count of bars.
        opening: the ticks that an upbeat leaves out of the first bar.
    """

    staves: list[list[StaffBar]]
    opening: int
    metre: Metre
    key: Key
    bpm: float


_TREBLE, _TENOR, _BASS = Clef("G", 2), Clef("G", 2, True), Clef("F", 4)
_STAFF_PITCHES = {_TREBLE: (57, 84), _TENOR: (45, 72), _BASS: (36, 64)}  # to two ledger lines
_CLEF_CHANGE = 25  # semitones beyond those, over a bar's notes, that another clef must save


def sheet_of(notes: Sequence[Note], beats: Beats, metre: Metre, key: Key) -> Sheet:
    """`notes` must be in order of their start, and not empty."""
    chords, clock = chords_of(notes), BeatClock(beats)
    starts, ends = np.array([(note.start, note.end) for note in notes]).T
    pitches = np.array([note.pitch for note in notes])
    is_line = is_one_line(chords, ends)
    staff_of = np.zeros(len(notes), bool) if is_line else in_left_hand(chords, pitches)
    ticks = np.zeros(len(notes), int)
    for staff in np.unique(staff_of):
        _, of_note = np.unique(chords.of_note[staff_of == staff], return_inverse=True)
        onsets = np.bincount(of_note, starts[staff_of == staff]) / np.bincount(of_note)
        ticks[staff_of == staff] = quantise(onsets, clock, metre)[of_note]
    origin = ticks.min() - ticks.min() % metre.bar_ticks
    ticks, releases = ticks - origin, clock.beats_at(ends) * metre.beat_ticks - origin
    order = np.argsort(ticks, kind="stable")
    heads = map(Head, pitches[order].tolist(), spell(pitches[order], ticks[order], key).tolist())
    played = list(map(Played, ticks[order].tolist(), heads, releases[order].tolist()))
    voices = [
        voices_of([n for n, own in zip(played, staff_of[order] == staff) if own], metre, is_line)
        for staff in range(1 if is_line else 2)
    ]
    last = max(voice[-1].end for pair in voices for voice in pair if voice)
    opening, count = _opening(ticks, metre, last), (last - 1) // metre.bar_ticks + 1
    staves = []
    for pair, usual in zip(voices, [_clef_of_line(pitches)] if is_line else (_TREBLE, _BASS)):
        main, held = (bars_of(voice, metre, opening, count) for voice in pair)
        main[0] = main[0] or (rests_of(metre, opening) if opening else [])
        staves.append(list(map(StaffBar, _clefs(main, usual), main, held)))
    return Sheet(staves, opening, metre, key, beats.bpm)


def _opening(ticks: Array, metre: Metre, last: int) -> int:
    """An upbeat starts in the bar's second half, on a division of a beat. Else rests lead."""
    first, beat = int(ticks.min()), metre.beat_ticks
    if 2 * first < metre.bar_ticks or last <= metre.bar_ticks:
        return 0
    has_triplets = (ticks[ticks < first - first % beat + beat] % 3).any()
    return first - first % (beat if has_triplets else metre.division_ticks)


def _clef_of_line(pitches: Array) -> Clef:
    low, high = np.percentile(pitches, (5, 95))
    return _TREBLE if low >= 55 else _TENOR if high > 62 and low >= 45 else _BASS


def _clefs(bars: Sequence[Sequence[Value]], usual: Clef) -> list[Clef]:
    """The `usual` one, but for bars that lie far outside it. It returns as soon as it fits."""

    def overhang(bar: Sequence[Value], clef: Clef) -> int:
        low, high = _STAFF_PITCHES[clef]
        return sum(max(low - h.pitch, h.pitch - high, 0) for value in bar for h in value.heads)

    other, clefs = _BASS if usual == _TREBLE else _TREBLE, [usual]
    for bar in bars:
        saved = overhang(bar, usual) - overhang(bar, other)
        stays = clefs[-1] == other and (saved > 0 or not bar)
        clefs.append(other if stays or saved > _CLEF_CHANGE else usual)
    return clefs[1:]
