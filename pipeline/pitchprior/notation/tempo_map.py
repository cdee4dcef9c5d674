"""Convert a timeline to the tempo map of a MIDI file."""

import math
from collections.abc import Iterator

import mido
import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.io.midi_writer import TICKS_PER_QUARTER, TempoMap
from pitchprior.notation.keys import Key, letter_and_alter
from pitchprior.notation.metre import QUARTER, Metre
from pitchprior.notation.timeline import Timeline

MARK, UPBEAT_MARK = "Bars by pitchprior", "Bars by pitchprior, from an upbeat"  # text events
_SCALE = TICKS_PER_QUARTER // QUARTER
_LEEWAY = 1.5  # the count-in may be faster or slower than the music by this factor
_SLOWEST_S = 12.0  # the longest quarter note, 5 BPM. MIDI allows up to 16.7 s
_STEPS = (QUARTER // 4, QUARTER // 16)  # the steps, in ticks, of a count-in shorter than a beat


def tempo_map_of(timeline: Timeline) -> tuple[TempoMap, Array]:
    """Return the tempo map, and the MIDI tick of each beat. `timeline` must have its keys.

    A MIDI file starts at 0 s on a bar line, so a count-in fills the time before the first beat. If
    whole bars do not fit at about the music's tempo, the first bar is short.
    """
    metre, first = timeline.metres[0], int(timeline.ticks[0])
    count_in = _count_in(timeline)
    ticks = timeline.ticks - first + count_in + _fillers(timeline)
    edges = np.r_[[0] * bool(count_in), ticks, ticks[-1] + QUARTER]
    closing = timeline.seconds_at(timeline.ticks[-1] + QUARTER)
    times = np.r_[0, timeline.times[0 if count_in else 1 :], closing]
    # A tempo is a whole number of microseconds, so each one corrects the rounding so far.
    tempos: list[int] = []
    now = 0.0
    for quarters, end in zip((np.diff(edges) / QUARTER).tolist(), times[1:].tolist()):
        exact = 1e6 * (end - now) / quarters
        is_same = tempos and abs(exact - tempos[-1]) * quarters < 20
        tempos.append(tempos[-1] if is_same else min(max(round(exact), 1), 0xFFFFFF))
        now += tempos[-1] * quarters / 1e6
    is_new = np.diff(tempos, prepend=0) != 0

    short = (count_in - first) % metre.bar_ticks
    metas = [(0, mido.MetaMessage("text", text=UPBEAT_MARK if short else MARK))]
    metas += [(0, _time_signature(metre.lasting(short), metre))] if short else []
    metas += [(0, _key_signature(timeline.key_of(0))), (short, _time_signature(metre))]
    metas += _changes(timeline, ticks)
    metas = sorted(((_SCALE * tick, message) for tick, message in metas), key=lambda each: each[0])
    tempo_map = TempoMap(_SCALE * edges[:-1][is_new].astype(int), np.array(tempos)[is_new], metas)
    return tempo_map, _SCALE * ticks


def _count_in(timeline: Timeline) -> int:
    """Return the count-in's ticks: from a bar line if possible, else whole beats, else less."""
    metre, first = timeline.metres[0], int(timeline.ticks[0])
    wanted = first - float(timeline.ticks_at(0.0))
    to_bar_line = first + metre.bar_ticks * max(round((wanted - first) / metre.bar_ticks), 0)
    others = (step * round(wanted / step) for step in (metre.beat_ticks, *_STEPS))
    fitting = (n for n in (to_bar_line, *others) if wanted / _LEEWAY <= n <= wanted * _LEEWAY)
    return next(fitting, _STEPS[-1] * round(wanted / _STEPS[-1]))


def _fillers(timeline: Timeline) -> Array:
    """Return the ticks of empty bars inserted before each beat, for pauses too long for a tempo."""
    missing = np.diff(timeline.times) / _SLOWEST_S * QUARTER - np.diff(timeline.ticks)
    added = np.zeros(len(timeline.ticks), int)
    for beat in np.flatnonzero(missing > 0):
        bar_ticks = timeline.bar_at(timeline.ticks[beat]).metre.bar_ticks
        added[beat + 1] = bar_ticks * math.ceil(missing[beat] / bar_ticks)
    return added.cumsum()


def _changes(timeline: Timeline, ticks: Array) -> Iterator[tuple[int, mido.MetaMessage]]:
    """Yield each change of time or key signature with its tick, given the `ticks` of the beats."""
    for own, tick in zip(timeline.ticks.tolist(), ticks.tolist()):
        bar = timeline.bar_at(own)
        if bar.number and bar.start == own:
            if bar.metre != timeline.bar_at(own - 1).metre:
                yield tick, _time_signature(bar.metre)
            if bar.number in timeline.keys:
                yield tick, _key_signature(timeline.keys[bar.number])


def _key_signature(key: Key) -> mido.MetaMessage:
    letter, alter = letter_and_alter(key.sharps + 3 * key.is_minor)
    name = letter + ("", "#", "b")[alter] + "m" * key.is_minor
    return mido.MetaMessage("key_signature", key=name)


def _time_signature(metre: Metre, clicked: Metre | None = None) -> mido.MetaMessage:
    clocks = 24 * (clicked or metre).beat_ticks // QUARTER
    return mido.MetaMessage(
        "time_signature",
        numerator=metre.numerator,
        denominator=metre.denominator,
        clocks_per_click=min(clocks, 255),
    )
