"""Compose random textures that `calibration.music.compose` seldom produces."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.compose import melody
from pitchprior.calibration.music.harmony import nearest, playable, random_chord, random_key
from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note


def broken_chords(random: Generator, low: int, high: int, duration: float) -> list[Note]:
    """Compose pedalled arpeggios, which must not be mistaken for a reverberant monophonic line."""
    notes: list[Note] = []
    time, span = 0.2, range(low, high + 1)
    while time < duration:
        key, step, pitch = random_key(random), random.uniform(0.11, 0.5), random.uniform(40, 75)
        for _ in range(random.integers(2, 6)):
            chord, count = random_chord(random, key), random.choice([3, 4, 6, 8])
            lifted = time + count * step + 0.05
            for _ in range(count):
                pitch = nearest(pitch + random.normal((62 - pitch) / 8, 6), chord, span)
                notes.append(Note(time, lifted, pitch, int(random.normal(65, 10))))
                time += step
    return playable(notes, duration)


def tune_over_chords(random: Generator, low: int, high: int, duration: float) -> list[Note]:
    """Compose loud ringing chords, with a tune above them that is 10 to 28 dB softer."""
    notes: list[Note] = []
    time, span = 0.2, range(low, high + 1)
    while time < duration:
        chord, bass = random_chord(random, random_key(random)), random.uniform(36, 56)
        length, loudness = random.uniform(1.5, 4), random.uniform(90, 120)
        for pitch in {nearest(bass + x, chord, span) for x in (0, *random.uniform(5, 17, 3))}:
            notes.append(Note(time, time + length, pitch, int(loudness + random.normal(0, 3))))
        soft, after = int(loudness * 10 ** (-random.uniform(10, 28) / 40)), random.uniform(0, 0.6)
        register = range(min(int(bass) + 16, high - 1), min(int(bass) + 38, high))
        for note in melody(random, register, length - after, 0.2):
            start = time + after
            notes.append(Note(start + note.start, start + note.end, note.pitch, soft))
        time += length + random.uniform(0, 0.4)
    return playable(notes, duration)


def riffs(random: Generator, low: int, high: int, duration: float) -> list[Note]:
    """Compose riffs for an overdriven guitar, of power chords and single notes."""
    notes: list[Note] = []
    time = 0.2
    while time < duration:
        shape = [(0, 7, 12), (0, 7, 12), (0, 7), (0,)][random.integers(4)]
        top = min(low + 18, high - shape[-1]) if len(shape) > 1 else high
        beat, legato = random.uniform(0.18, 0.7), random.uniform(0.6, 1)
        for _ in range(random.integers(3, 7)):
            root, sweep_s = int(random.integers(low, top + 1)), random.uniform(0, 0.012)
            for _ in range(random.choice([1, 1, 2, 4])):
                length, velocity = beat * random.choice([1, 1, 2]), int(random.normal(90, 6))
                for order, step in enumerate(shape):
                    start = time + order * sweep_s
                    notes.append(Note(start, time + legato * length, root + step, velocity))
                time += length
    return playable(notes, duration)


def band_parts(random: Generator, beats: Array, duration: float) -> list[list[Note]]:
    """Compose a bass, chords and a tune, in strict time to `beats`."""
    parts: list[list[Note]] = [[], [], []]
    key, eighth = random_key(random), (beats[1] - beats[0]) / 2
    pitches = [random.uniform(33, 43), random.uniform(55, 64), random.uniform(60, 76)]
    busy, legato = random.random(3) ** 2 * (0.8, 0.5, 1), random.uniform(0.6, 1.3, 3).clip(max=1)
    for bar in beats[:-4:4]:
        chord = random_chord(random, key)
        for index, (part, home) in enumerate(zip(parts, pitches)):
            struck = np.flatnonzero(random.random(8) < busy[index] * np.resize([1.3, 0.7], 8))
            for first, stop in pairwise(sorted({0, 8, *struck.tolist()})):
                aims = ([random.normal(0, 3)], [-4.0, 0, 4, 7], [random.normal(0, 3)])[index]
                classes = [chord if first else chord[:1], chord, key][index]
                start = bar + first * eighth + random.uniform(0, 0.01)
                end = start + (stop - first) * eighth * legato[index]
                for pitch in {nearest(home + aim, classes, range(28, 90)) for aim in aims}:
                    part.append(Note(start, end, pitch, int(random.normal(85, 8))))
    return [playable(part, duration) for part in parts]


def double_stops(random: Generator, line: list[Note], lowest: int) -> list[list[Note]]:
    """Return `line` and two lower voices that join some of its notes, as on a violin."""
    voices: list[list[Note]] = [line, [], []]
    share = random.uniform(0.15, 0.6)
    for note in line:
        pitch, long_enough = note.pitch, note.end - note.start > 0.15
        for voice in voices[1:]:
            pitch -= int(random.choice([3, 4, 5, 7, 8, 9, 12]))
            if not long_enough or pitch < lowest or random.random() > share:
                break
            start = max(0, note.start - random.uniform(0, 0.04))
            voice.append(replace(note, start=start, pitch=pitch))
    return voices


def tremolos(random: Generator, low: int, high: int, duration: float) -> list[Note]:
    """Compose one pitch repeated 8 to 13 times a second, with single held notes for contrast."""
    notes: list[Note] = []
    time = 0.2
    while time < duration:
        pitch, loudness = round(low + random.beta(3, 3) * (high - low)), random.uniform(60, 100)
        step, count, uneven = 1 / random.uniform(8, 13.3), random.integers(6, 24), random.random()
        if random.random() < 0.25:
            step, count = random.uniform(0.5, 2), 1
        for _ in range(count):
            length = step * (1 + 0.04 * uneven * random.uniform(-1, 1))
            notes.append(Note(time, time + length, pitch, int(random.normal(loudness, 6 * uneven))))
            time += length
        time += random.choice([0, 0.3])
    return playable(notes, duration)
