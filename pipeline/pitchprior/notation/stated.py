"""Read the bars that a MIDI file states, and check that its notes fit them."""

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
_HARMONICS = np.array([1, 2, 3, 4, 6])  # subdivisions of a quarter note
# Thresholds on the mean cosine of the onsets' phases: over the piece, in each third of it, and on
# its square times the number of onsets.
_ON_CLICK, _ON_CLICK_THROUGHOUT, _BEYOND_CHANCE = 0.45, 0.25, 3.5
_ON_DEFAULT_BEATS = 0.15
_MOST_BEATS = 1_000_000


@dataclass(frozen=True, eq=False)
class Stated:
    """The bars of a MIDI file.

    Attributes:
        timeline: the file's beats and bars, with its key signatures if it has any.
        has_metre: whether the file has a time signature. If not, only its beats are reliable.
        is_ours: whether `notate` wrote the file.
        clock: the file's map between its own ticks and seconds.
        origin: the timeline's tick at which the file starts.
    """

    timeline: Timeline
    has_metre: bool
    is_ours: bool
    clock: TickClock
    origin: int

    def on_beats(self, notes: Sequence[Note]) -> list[Note]:
        """Retime `notes` to keep their ticks on the timeline, whose tempo changes only on beats."""
        seconds = np.array([(note.start, note.end) for note in notes])
        moved = self.timeline.seconds_at(self.origin + _ticks(self.clock, seconds))
        moved = np.where(seconds < self.timeline.times[0], seconds, moved).tolist()
        return [replace(note, start=a, end=b) for note, (a, b) in zip(notes, moved)]


def stated_in(file: MidiFile, onsets: Array) -> Stated | None:
    """Return the file's bars, or None if its `onsets`, in seconds, do not fit its grid."""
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
    plain = Timeline(np.arange(2.0), 1, bars)  # only its ticks are used
    # Take the commonest key signatures, since a transposing part may state its written key.
    plans = [plan for track in file.metas if (plan := tuple(_keys(track, scale)))]
    keys = {plain.bar_at(origin + tick + 1).number: key for tick, key in mode(plans or [()])}
    known = np.unique(np.r_[clock.ticks[clock.ticks * scale < end], (end + 4 * QUARTER) / scale])
    timeline = Timeline.through(origin + known * scale, clock.seconds_at(known), bars, keys)
    first_beat = plain.beat_at(origin - 1).stop
    return Stated(timeline, bool(metres), is_ours, clock, origin - plain.bar_at(first_beat).start)


def _ticks(clock: TickClock, seconds: Array) -> Array:
    return clock.ticks_at(seconds) * QUARTER / (clock.per_quarter or 1)


def _fits(ticks: Array, clock: TickClock, metres: set[Metre]) -> bool:
    """Return whether the onsets at `ticks` are quantised, or were played to the file's click.

    A program that knows no tempo writes 120 BPM, and perhaps 4/4. Such a file fits only if it is
    quantised and mostly on its beats, since a take at 80 BPM also lies on its sixteenth notes.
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
    """Return the time signatures by their first tick, skipping any that cannot be written."""
    return {
        3 * round(tick * scale / 3): Metre(data[0], 2 ** data[1])
        for tick, kind, data in metas
        if kind == _TIME_SIGNATURE and len(data) >= 2 and data[0] and data[1] <= 6
    }


def _keys(metas: Iterable[Meta], scale: float) -> list[tuple[int, Key]]:
    keys = (
        (tick, Key(int.from_bytes(data[:1], signed=True), bool(data[1])))
        for tick, kind, data in metas
        if kind == _KEY_SIGNATURE and len(data) == 2
    )
    return [(round(tick * scale), key) for tick, key in keys if abs(key.sharps) <= 7]


def _bars(metres: dict[int, Metre], end: float) -> list[Metre]:
    """Return the metre of each bar up to the tick `end`, for at least two bars.

    A time signature in the middle of a bar cuts that bar short.
    """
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
