"""The bars that a MIDI file states, and whether its notes bear them out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import mode

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.io.labelling.smf import Meta, MidiFile, TickClock
from pitchprior.notation.clock import is_quantised
from pitchprior.notation.keys import Key
from pitchprior.notation.metre import QUARTER, Metre
from pitchprior.notation.tempo_map import MARK, UPBEAT_MARK
from pitchprior.notation.timeline import Timeline

_TEXT, _TIME_SIGNATURE, _KEY_SIGNATURE = 0x01, 0x58, 0x59  # kinds of meta events
_DEFAULT_METRE, _DEFAULT_QUARTER_S = Metre(4, 4), 0.5
_HARMONICS = np.array([1, 2, 3, 4, 6])  # parts of a quarter note
# The mean cosine of the onsets' phases: in all, in each third, and squared times their count.
_ON_CLICK, _ON_CLICK_THROUGHOUT, _BEYOND_CHANCE = 0.45, 0.25, 3.5
_ON_DEFAULT_BEATS = 0.15
_MOST_BEATS = 1_000_000


@dataclass(frozen=True, eq=False)
class Stated:
    """A file's bars.

    Attributes:
        timeline: from its start. It has keys if the file has.
        has_metre: if not, only the beats are the file's.
        is_ours: whether `notate` wrote it.
        clock: the file's own.
        origin: the timeline's tick at which the file starts.
    """

    timeline: Timeline
    has_metre: bool
    is_ours: bool
    clock: TickClock
    origin: int

    def on_beats(self, notes: Sequence[Note]) -> list[Note]:
        """At their ticks, where the tempo changes only from beat to beat."""
        seconds = np.array([(note.start, note.end) for note in notes])
        moved = self.timeline.seconds_at(self.origin + _ticks(self.clock, seconds))
        moved = np.where(seconds < self.timeline.times[0], seconds, moved).tolist()
        return [replace(note, start=a, end=b) for note, (a, b) in zip(notes, moved)]


def stated_in(file: MidiFile, onsets: Array) -> Stated | None:
    """None for a take that does not keep to the file's grid. `onsets` are in seconds."""
    clock, metas = file.clock, sorted((m for t in file.metas for m in t), key=lambda m: m.tick)
    if not clock.per_quarter:
        return None
    scale = QUARTER / clock.per_quarter
    marks = {meta.data.decode("latin-1") for meta in metas if meta.kind == _TEXT}
    is_ours, metres = bool(marks & {MARK, UPBEAT_MARK}), _metres(metas, scale)
    ticks = _ticks(clock, onsets)
    last_event_s = max(track[-1].time for track in file.events if track)
    end = float(min(_ticks(clock, np.array(last_event_s)), ticks.max() + 64 * QUARTER))
    if end / 3 > _MOST_BEATS or not (is_ours or _fits(ticks, clock, set(metres.values()))):
        return None
    bars = _bars({0: _DEFAULT_METRE} | metres, end)
    origin, short, following = 0, bars[0].bar_ticks, bars[1].bar_ticks
    if short < following and (UPBEAT_MARK in marks or (2 * short <= following and not is_ours)):
        origin, bars[0] = following - short, bars[1]
    plain = Timeline(np.arange(2.0), 1, bars)
    # Tracks disagree where a transposing part states its written key.
    plans = [plan for track in file.metas if (plan := tuple(_keys(track, scale)))]
    keys = {plain.bar_at(origin + tick + 1).number: key for tick, key in mode(plans or [()])}
    known = np.unique(np.r_[clock.ticks[clock.ticks * scale < end], (end + 4 * QUARTER) / scale])
    timeline = Timeline.through(origin + known * scale, clock.seconds_at(known), bars, keys)
    first_beat = plain.beat_at(origin - 1).stop
    return Stated(timeline, bool(metres), is_ours, clock, origin - plain.bar_at(first_beat).start)


def _ticks(clock: TickClock, seconds: Array) -> Array:
    return clock.ticks_at(seconds) * QUARTER / (clock.per_quarter or 1)


def _fits(ticks: Array, clock: TickClock, metres: set[Metre]) -> bool:
    """Whether the onsets at these `ticks` are quantised, or were played to the file's click.

    A program that knows no tempo writes 120 BPM, and perhaps 4/4. Such a file proves itself only if
    it is quantised and mostly on its beats, since a take at 80 BPM lies on its sixteenths too.
    """
    per_quarter = clock.per_quarter or 1
    cosines = np.cos(2 * np.pi * np.outer(np.sort(ticks) / QUARTER, _HARMONICS))
    is_exact = is_quantised(ticks, QUARTER / per_quarter)
    if np.allclose(clock.tick_s * per_quarter, _DEFAULT_QUARTER_S) and metres <= {_DEFAULT_METRE}:
        return bool(metres and is_exact and cosines.mean(axis=0)[:2].max() > _ON_DEFAULT_BEATS)
    follows_each_beat = len(clock.ticks) > max(np.ptp(ticks) / QUARTER / 3, 4) and bool(metres)
    means = cosines.mean(axis=0)
    thirds = np.array([part.mean(axis=0) for part in np.array_split(cosines, min(len(ticks), 3))])
    is_on_click = (means > _ON_CLICK) & (thirds.min(axis=0) > _ON_CLICK_THROUGHOUT)
    is_on_click &= means**2 * len(np.unique(ticks // 6)) > _BEYOND_CHANCE
    return bool(is_exact or follows_each_beat or is_on_click.any())


def _metres(metas: Iterable[Meta], scale: float) -> dict[int, Metre]:
    """By the tick at which each starts. One that cannot be written is passed over."""
    return {
        3 * round(tick * scale / 3): Metre(data[0], 2 ** data[1])
        for tick, kind, data in metas
        if kind == _TIME_SIGNATURE and len(data) >= 2 and data[0] and data[1] <= 6
    }


def _keys(metas: Iterable[Meta], scale: float) -> list[tuple[int, Key]]:
    signatures = (m for m in metas if m.kind == _KEY_SIGNATURE and len(m.data) == 2)
    keys = (
        (m.tick, Key(int.from_bytes(m.data[:1], signed=True), bool(m.data[1]))) for m in signatures
    )
    return [(round(tick * scale), key) for tick, key in keys if abs(key.sharps) <= 7]


def _bars(metres: dict[int, Metre], end: float) -> list[Metre]:
    """Of two bars or more, until the tick `end`. A signature within a bar cuts that bar short."""
    changes, now = sorted(metres.items(), reverse=True), 0
    bars: list[Metre] = []
    metre = changes.pop()[1]
    while now <= end or len(bars) < 2:
        room = changes[-1][0] - now if changes else metre.bar_ticks
        bars.append(metre if room >= metre.bar_ticks else metre.lasting(room))
        now += bars[-1].bar_ticks
        if changes and changes[-1][0] == now:
            metre = changes.pop()[1]
    return bars
