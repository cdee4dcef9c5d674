"""Renders a monophonic line with expression, on any tone that can follow a pitch curve."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import soxr
from numpy.random import Generator

from pitchprior.calibration.music.expression import (
    STEP_S,
    TIED_S,
    Style,
    ornaments,
    ramp,
    steps,
    swells,
)
from pitchprior.calibration.music.harmony import playable, released
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.notes import Note, pitch_to_hz
from pitchprior.spectral.clip import Clip

Sounds = Mapping[int, Sequence[Array]]  # takes of single notes by pitch, each from its onset
_OVERSAMPLING = 3  # so that linear interpolation is clean
_SETTLED = RATE // 5  # samples after which a take's attack is over
_SPLICE = RATE // 20


@dataclass(frozen=True, eq=False)
class Stroke:
    """One note that a `Tone` is asked to render."""

    pitch: int
    cycles: Array  # the fundamental's phase at each sample, in cycles
    attacked: bool  # False if it is slurred from the note before


Tone = Callable[[Stroke], Array]


def play_line(
    random: Generator, notes: Sequence[Note], tone: Tone, style: Style, duration: float
) -> Clip:
    """Render `notes` one at a time on `tone`, as `duration` seconds and one more to ring out."""
    notes = _one_at_a_time(notes)
    samples = np.zeros(round((duration + 1) * RATE), np.float32)
    if not notes:
        return Clip(samples, [])
    time, clock = np.arange(0, duration + 1, STEP_S), np.arange(len(samples)) / RATE
    errors = np.clip(random.normal(0, style.intonation, len(notes)), -0.42, 0.42)
    pitches = np.array([note.pitch for note in notes]) + errors
    curve = ornaments(random, notes, style, time)
    if style.glide_s:
        curve += steps(random, notes, pitches, style, time)
    phase = np.cumsum(np.interp(clock, time, 2 ** (curve / 12))) / RATE

    touching = [b.start - a.end < TIED_S for a, b in pairwise(notes)]
    slurred = [
        touches and a.pitch != b.pitch and random.random() > style.tongued
        for touches, a, b in zip(touching, notes, notes[1:])
    ]
    fades = [random.uniform(0.02, 0.07) * each for each in (False, *slurred, False)]
    for index, note in enumerate(notes):
        fade_in, fade_out = fades[index : index + 2]
        attack_s = min(style.attack_s * random.uniform(0.6, 1.5), 0.5 * (note.end - note.start))
        begin = note.start - (fade_in / 2 if fade_in else style.heard_at * attack_s)
        # The tongue stops the sound before the next attack, though the label runs on to it.
        early_s = random.uniform(0, 0.04) if index < len(touching) and touching[index] else 0
        if index + 1 < len(notes) and notes[index + 1].pitch == note.pitch and early_s:
            early_s += 0.015
        silent_at = note.end + 0.04 + 4 * style.release_s
        span = slice(max(0, round(begin * RATE)), round(silent_at * RATE))
        now = clock[span]
        gain = ramp((now - begin) / (fade_in or attack_s))
        if fade_out:
            gain *= ramp((note.end - now) / fade_out + 0.5)
        else:
            gain *= np.exp(-np.maximum(now - note.end + early_s, 0) / style.release_s)
        cycles = phase[span] * pitch_to_hz(0 if style.glide_s else pitches[index])
        sound = tone(Stroke(note.pitch, cycles, attacked=not fade_in))
        samples[span] += ((note.velocity or 80) / 80) ** 2 * gain * sound
    samples *= np.interp(clock, time, swells(random, style, time))
    return Clip(samples, released(notes, duration))


def together(random: Generator, lines: Sequence[Clip]) -> Clip:
    """Mix `lines`, which must be equally long, at about the same loudness each."""
    samples = sum(random.uniform(0.5, 1) * x.samples / (x.samples.std() + 1e-12) for x in lines)
    notes = [note for line in lines for note in line.notes]
    return Clip(np.asarray(samples), playable(notes, lines[0].duration))


def recorded_tone(random: Generator, sounds: Sounds, sustained: bool) -> Tone:
    """Return a tone that resamples the nearest take. A `sustained` one is looped to any length."""

    def tone(stroke: Stroke) -> Array:
        source = min(sounds, key=lambda p: abs(p - stroke.pitch) + random.uniform(0, 2.5))
        take = sounds[source][random.integers(len(sounds[source]))]
        places = (stroke.cycles - stroke.cycles[0]) * (RATE / pitch_to_hz(source))
        places += 0 if stroke.attacked else _SETTLED if sustained else _SETTLED // 5
        needed = int(places[-1]) + 2
        take = _lengthened(random, take, needed) if sustained else take
        fine = soxr.resample(take[:needed], 1, _OVERSAMPLING, "LQ")
        return np.interp(places * _OVERSAMPLING, np.arange(len(fine)), fine, right=0)

    return tone


def _lengthened(random: Generator, take: Array, length: int) -> Array:
    """Extend `take` to `length` samples by splicing its steady part where the waveform matches."""
    steady = take[: int(0.75 * len(take))]  # without the player's own release
    if len(steady) < _SETTLED + 5 * _SPLICE:
        return take
    result, fade = steady, np.linspace(0, 1, _SPLICE, dtype=np.float32)
    while len(result) < length:
        start = random.integers(_SETTLED, max(_SETTLED + 1, len(steady) // 2 - 3 * _SPLICE))
        tail = result[-_SPLICE:]
        start += int(np.correlate(steady[start : start + 2 * _SPLICE], tail).argmax())
        head = steady[start : start + _SPLICE]
        result = np.r_[result[:-_SPLICE], tail + fade * (head - tail), steady[start + _SPLICE :]]
    return result


def _one_at_a_time(notes: Sequence[Note]) -> list[Note]:
    ordered = sorted(notes)
    limits = [*(note.start for note in ordered[1:]), np.inf]
    cut = (replace(note, end=min(note.end, limit)) for note, limit in zip(ordered, limits))
    return [note for note in cut if note.end - note.start > 0.05]
