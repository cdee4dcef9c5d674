"""Random scores of textures that `music.compose` seldom comes upon. They are its `Composer`s."""

from dataclasses import replace

from numpy.random import Generator

from pitchprior.calibration.music.compose import melody
from pitchprior.calibration.music.harmony import nearest, playable, random_chord, random_key
from pitchprior.core.notes import Note


def broken_chords(random: Generator, low: int, high: int, duration: float) -> list[Note]:
    """One note at a time, but held by the pedal: it must not be taken for a line in a room."""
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
    """Loud chords that ring, and a tune above them that is 10 to 28 dB softer."""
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
    """What is played through an overdrive: power chords, with and without the octave, and lines."""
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


def double_stops(random: Generator, line: list[Note], lowest: int) -> list[list[Note]]:
    """`line`, and two lower voices that join some of its notes, as on a violin's other strings."""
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
