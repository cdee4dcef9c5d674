"""Beats as the tempo map of a MIDI file."""

import math

import mido
import numpy as np

from pitchprior.io.midi_writer import TICKS_PER_QUARTER, TempoMap
from pitchprior.notation.keys import Key, letter_and_alter
from pitchprior.notation.metre import QUARTER, Beats, Metre

_QUICKEST_BEAT_S = 0.06  # sequencers stop at about 1000 BPM


def tempo_map_of(beats: Beats, metre: Metre, key: Key) -> TempoMap:
    """A file starts at 0 s on a bar line, so a count-in fills the time before the first beat.

    Where there is too little time for it, the first bar is short, with a signature of its own.
    """
    first_s, before_first = beats.times[0], int(beats.places[0]) - 1
    bars = math.ceil((0.75 * first_s * beats.bpm / 60 - before_first) / metre.beats)
    count_in = before_first + max(bars, 0) * metre.beats
    if first_s < _QUICKEST_BEAT_S * max(count_in, 1):
        count_in = int(first_s >= _QUICKEST_BEAT_S)
    times = np.r_[np.linspace(0, first_s, count_in + 1), beats.times[1:]]
    beat_ticks = TICKS_PER_QUARTER * metre.beat_ticks // QUARTER
    short_bar = (count_in - before_first) % metre.beats
    letter, alter = letter_and_alter(key.sharps + 3 * key.is_minor)
    name = letter + ("", "#", "b")[alter] + "m" * key.is_minor
    signatures = [(0, mido.MetaMessage("key_signature", key=name))]
    if short_bar:
        signatures.append((0, _time_signature(metre, short_bar)))
    signatures.append((short_bar * beat_ticks, _time_signature(metre, metre.beats)))
    tempos = np.round(1e6 * np.diff(times) * QUARTER / metre.beat_ticks).astype(int)
    return TempoMap(beat_ticks * np.arange(len(tempos)), tempos, signatures)


def _time_signature(metre: Metre, beats: int) -> mido.MetaMessage:
    return mido.MetaMessage(
        "time_signature",
        numerator=metre.numerator * beats // metre.beats,
        denominator=metre.denominator,
        clocks_per_click=24 * metre.beat_ticks // QUARTER,
    )
