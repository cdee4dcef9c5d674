"""Lay out parts as staves and bars, given the timeline of their beats."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, groupby
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.notation.chords import chords_of
from pitchprior.notation.clock import PerformanceClock, is_quantised
from pitchprior.notation.gestures import Intended, intended_notes
from pitchprior.notation.hands import in_left_hand, is_one_line
from pitchprior.notation.heads import played_heads
from pitchprior.notation.keys import Key
from pitchprior.notation.lengths import learnt_chords, ruled_chords
from pitchprior.notation.metre import Metre, tempo_of
from pitchprior.notation.parts import BASS, TENOR, TREBLE, Clef, Player, ScorePart, in_order
from pitchprior.notation.rhythm import Divisions
from pitchprior.notation.timeline import Bar, Timeline
from pitchprior.notation.values import Value, bars_of, rests_of
from pitchprior.notation.voices import Span, two_voices

_STAFF_PITCHES = {TREBLE: (57, 84), TENOR: (45, 72), BASS: (36, 64)}  # up to two ledger lines
_CLEF_CHANGE = 25  # a new clef must save this many semitones beyond that range, summed over a bar
_KEYBOARDS = range(24)  # General MIDI programs
_ONE_STAFF = 36  # any other instrument gets one staff if it spans at most this many semitones
_NEW_TEMPO = 0.04  # the smallest change of tempo that gets a mark, as a log ratio


class StaffBar(NamedTuple):
    """One bar of one staff. A whole-bar rest has no `upper`, and a single voice no `lower`."""

    clef: Clef
    upper: list[Value]
    lower: list[Value]


class Measure(NamedTuple):
    """What all parts share in one bar. `bpm` is None unless the bar has a tempo mark."""

    metre: Metre
    key: Key
    bpm: float | None


@dataclass(frozen=True, eq=False)
class Sheet:
    """The complete written score.

    Attributes:
        measures: the metre, key and tempo mark of each bar.
        parts: each player with their staves, from the top. A staff has a `StaffBar` for each bar.
        start: the tick of the first bar line.
        opening: the number of ticks that are missing from the first bar, if it is a pickup.
        swings: whether even eighth notes are to be swung.
    """

    measures: list[Measure]
    parts: list[tuple[Player, list[list[StaffBar]]]]
    start: int
    opening: int
    swings: bool


class _Staff(NamedTuple):
    intended: list[Intended]
    clef: Clef
    is_line: bool


def sheet_of(parts: Sequence[ScorePart], timeline: Timeline, divisions: Divisions) -> Sheet:
    """Write `parts` as a score. Every part needs a note, and `timeline` needs its keys."""
    starts = np.array([note.start for part in parts for note in part.notes])
    is_exact = is_quantised(timeline.ticks_at(starts))
    beat_s = None if is_exact else timeline.metres[0].duple_beat_s(timeline.beats.bpm)
    staves = [_staves_of(part, beat_s) for part in parts]
    notes = in_order([each.note for own in staves for staff in own for each in staff.intended])
    clock = PerformanceClock(timeline, chords_of(notes).times, is_exact)

    def voiced(own: list[_Staff], player: Player) -> Iterator[tuple[list[Span], list[Span]]]:
        hands = [played_heads(staff.intended, clock, divisions, player) for staff in own]
        least = divisions.least_ticks
        for staff, played, others in zip(own, hands, hands[::-1] if hands[1:] else [[]]):
            if is_exact or staff.is_line or not played:
                yield two_voices(ruled_chords(played, timeline, staff.is_line, least * is_exact))
            else:
                yield two_voices(learnt_chords(played, others, timeline, least))

    voices = [list(voiced(own, part.player)) for part, own in zip(parts, staves)]
    spans = [span for own in voices for pair in own for voice in pair for span in voice]
    bars, last = [timeline.bar_at(min(spans).start)], max(span.end for span in spans)
    while bars[-1].end < last:
        bars.append(timeline.bar_at(bars[-1].end))
    opening = _opening(spans, timeline) if len(bars) > 1 else 0

    def written(staff: _Staff, pair: Sequence[list[Span]], player: Player) -> list[StaffBar]:
        upper, lower = (bars_of(voice, bars, opening) for voice in pair)
        upper[0] = upper[0] or (rests_of(bars[0].metre, opening) if opening else [])
        _add_fermatas(upper, bars, clock.fermatas)
        is_fixed, both = len(player.clefs) == 1, [[*a, *b] for a, b in zip(upper, lower)]
        clefs = [staff.clef] * len(bars) if is_fixed else _clefs(both, staff.clef)
        return list(map(StaffBar, clefs, upper, lower))

    rows = [
        (part.player, [written(*each, part.player) for each in zip(own, pairs)])
        for part, own, pairs in zip(parts, staves, voices)
    ]
    marks = _tempo_marks(bars, timeline, is_exact)
    measures = [Measure(bar.metre, timeline.key_of(bar.number), marks.get(bar)) for bar in bars]
    return Sheet(measures, rows, bars[0].start, opening, clock.swings)


def _staves_of(part: ScorePart, beat_s: float | None) -> list[_Staff]:
    """Divide a part among its staves. `beat_s` is None if the notes are quantised."""
    hands = [in_order(hand) for hand in part.hands]
    intended = [
        intended_notes(hand, beat_s) if beat_s else list(map(Intended, hand)) for hand in hands
    ]
    if len(intended) == 2:
        return [_Staff(own, clef, False) for own, clef in zip(intended, (TREBLE, BASS))]
    player, notes = part.player, [each.note for each in intended[0]]
    chords, pitches = chords_of(notes), np.array([note.pitch for note in notes])
    is_line = player.is_line or is_one_line(chords, np.array([note.end for note in notes]))
    is_narrow = player.program not in _KEYBOARDS and np.ptp(pitches) <= _ONE_STAFF
    if len(player.clefs) == 1 or (not player.clefs and (is_line or is_narrow)):
        return [_Staff(intended[0], (*player.clefs, _clef_of_line(pitches))[0], is_line)]
    is_left = np.full(len(notes), np.median(pitches) < 57) if is_line else in_left_hand(notes)
    return [
        _Staff(list(compress(intended[0], is_left == (clef == BASS))), clef, is_line)
        for clef in (TREBLE, BASS)
    ]


def _opening(spans: Sequence[Span], timeline: Timeline) -> int:
    """Return the number of ticks that a pickup omits from the first bar.

    A pickup starts on a subdivision in the bar's second half. An earlier entry follows rests.
    """
    first = min(spans).start
    bar, beat = timeline.bar_at(first), timeline.beat_at(first)
    if 2 * (first - bar.start) < bar.metre.bar_ticks:
        return 0
    has_triplets = any(span.start % 3 for span in spans if span.start < beat.stop)
    step = len(beat) if has_triplets or bar.metre.division_ticks % 3 else bar.metre.division_ticks
    return (first - bar.start) // step * step


def _add_fermatas(voice: list[list[Value]], bars: Sequence[Bar], ticks: Sequence[float]) -> None:
    lines = [bar.start for bar in bars]
    for tick in ticks:
        index = max(bisect(lines, tick) - 1, 0)
        for value in voice[index]:
            value.has_fermata |= bool(0 <= tick - lines[index] - value.start < value.ticks)


def _tempo_marks(bars: Sequence[Bar], timeline: Timeline, is_exact: bool) -> dict[Bar, float]:
    """Return the tempo marks by bar, in beats per minute.

    A performance has only its median tempo. Quantised music has each tempo that lasts two bars.
    """
    if not is_exact:
        whole_beats = np.arange(0, timeline.ticks[-1] + 1, step := bars[0].metre.beat_ticks)
        played = whole_beats[whole_beats >= timeline.ticks[0]]
        times = timeline.seconds_at(played if len(played) > 1 else np.array([0, step]))
        return {bars[0]: tempo_of(times)}

    def pace(bar: Bar) -> float:
        start, end = timeline.seconds_at(np.array([bar.start, bar.end]))
        return round(float(np.log((end - start) / bar.metre.bar_ticks)), 2)

    marks: dict[Bar, float] = {}
    current = np.inf
    for own, same in groupby(bars, pace):
        first, *others = same
        if not marks or (others and abs(own - current) > _NEW_TEMPO):
            beat = np.array([first.end - first.metre.beat_ticks, first.end])
            marks[first], current = 60 / float(np.ptp(timeline.seconds_at(beat))), own
    return marks


def _clef_of_line(pitches: Array) -> Clef:
    low, high = np.percentile(pitches, (5, 95))
    return TREBLE if low >= 55 else TENOR if high > 62 and low >= 45 else BASS


def _clefs(bars: Sequence[Sequence[Value]], usual: Clef) -> list[Clef]:
    """Return each bar's clef: the `usual` one, except where the notes lie far outside its staff."""

    def overhang(bar: Sequence[Value], clef: Clef) -> int:
        low, high = _STAFF_PITCHES[clef]
        return sum(max(low - h.pitch, h.pitch - high, 0) for value in bar for h in value.heads)

    other, clefs = BASS if usual == TREBLE else TREBLE, [usual]
    for bar in bars:
        saved = overhang(bar, usual) - overhang(bar, other)
        stays = clefs[-1] == other and (saved > 0 or not bar)
        clefs.append(other if stays or saved > _CLEF_CHANGE else usual)
    return clefs[1:]
