"""Sustained sounds: long notes with bow changes, sections of players, and organ stops."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.expression import Style, ramp, wander
from pitchprior.calibration.music.harmony import nearest, playable, random_key, released
from pitchprior.calibration.music.line import Stroke, Tone, play_line
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.notes import Note
from pitchprior.spectral.clip import Clip

_BOW_S = (1.8, 4.5)  # how long one bow lasts
# The chance that each stop is drawn, by the partial that it sounds: 8 feet is 1, and 4 feet is 2.
_STOPS = {2: 0.85, 3: 0.35, 4: 0.6, 5: 0.1, 6: 0.35, 8: 0.35, 12: 0.15}


def long_notes(random: Generator, span: range, duration: float) -> list[Note]:
    """Compose notes of 1 to 8 s, most followed by a rest. Few repeat the previous pitch."""
    notes: list[Note] = []
    time, pitch, key = 0.2, int(random.choice(span)), random_key(random)
    while time < duration:
        if random.random() > 0.08:
            step = random.choice([-1, 1]) * random.uniform(1.5, 9)
            pitch = nearest(pitch + step + (np.mean(span) - pitch) / 4, key, span)
        length = 8 ** random.random()
        notes.append(Note(time, time + length, pitch, int(random.normal(80, 9))))
        time += length + random.choice([0, 1, 1]) * random.uniform(0.1, 0.8)
    return playable(notes, duration)


def with_bow_changes(
    random: Generator, notes: list[Note], tone: Tone, style: Style, duration: float
) -> Clip:
    """Render like `play_line`, but attack a long note again at each bow change, under one label."""
    strokes = []
    for note in notes:
        while note.end - (turn := note.start + random.uniform(*_BOW_S)) > 0.3:
            strokes.append(replace(note, end=turn))
            note = replace(note, start=turn)
        strokes.append(note)
    joined = replace(style, release_s=max(style.release_s, 0.04), intonation=0.03, scoops=0)
    line = play_line(random, strokes, tone, joined, duration)
    return Clip(line.samples, released(notes, duration))


def section_of(random: Generator, tone: Tone) -> Tone:
    """Make `tone` a section, such as a choir, whose players are slightly late and out of tune."""
    players, detuning = random.integers(2, 7), random.uniform(0.03, 0.14)  # semitones
    vibrato = random.choice([0, 1, 1]) * random.uniform(0.05, 0.35)
    ragged_s = random.uniform(0, 0.1)

    def player(stroke: Stroke, lateness_s: float) -> Array:
        age = np.arange(len(stroke.cycles)) / RATE
        bend = detuning * (random.normal() + 0.5 * wander(random, age, 0.3))
        bend += vibrato * np.sin(2 * np.pi * (random.uniform(4.5, 6.8) * age + random.random()))
        cycles = random.random() + np.cumsum(np.gradient(stroke.cycles) * 2 ** (bend / 12))
        entry = ramp((age - lateness_s) / 0.04 + (not lateness_s))
        return entry * tone(replace(stroke, cycles=cycles))

    def section(stroke: Stroke) -> Array:
        lateness = np.r_[0, random.uniform(0, ragged_s, players - 1)] * stroke.attacked
        return np.sum([player(stroke, each) for each in lateness], axis=0) / np.sqrt(players)

    return section


def registration(random: Generator) -> Tone:
    """Draw a set of organ stops. Each rank has its own tuning and its own attack time."""
    drawn = [1, *(partial for partial, chance in _STOPS.items() if random.random() < chance)]
    gains = {n: np.exp(random.normal(0, 0.4)) * n ** -random.uniform(0, 0.7) for n in drawn}
    tilt, chiff = random.uniform(1, 3), random.choice([0, 1]) * random.uniform(0, 0.4)
    detuning = random.choice([0.0002, 0.001, 0.002])  # as a share of the frequency

    def pipes(stroke: Stroke) -> Array:
        age, step = np.arange(len(stroke.cycles)) / RATE, stroke.cycles[1] - stroke.cycles[0]
        sound = chiff * np.exp(-age / 0.03) * random.standard_normal(len(age))
        for rank, gain in gains.items():
            cycles = rank * stroke.cycles * (1 + random.normal(0, detuning)) + random.random()
            phase = (2 * np.pi * (cycles % 1)).astype(np.float32)
            speech = ramp(age / (random.uniform(0.02, 0.1) / rank**0.5))
            for partial in range(1, min(int(0.47 / (rank * step)), 5) + 1):
                loudness = gain * partial**-tilt * np.exp(random.normal(0, 0.3))
                sound += loudness * speech * np.sin(partial * phase)
        return sound / (sound.std() + 1e-12)

    return pipes
