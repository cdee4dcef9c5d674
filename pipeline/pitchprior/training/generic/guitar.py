"""Random guitar accompaniments: strummed, picked, or a bass with chords above it."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.harmony import playable, random_chord, random_key
from pitchprior.core.notes import Note

OPEN_STRINGS = (40, 45, 50, 55, 59, 64)
_HAND_FRETS = 4


def guitar_music(random: Generator, _low: int, _high: int, duration: float) -> list[Note]:
    """Compose an accompaniment. This `Composer` ignores the pitch range, since the strings set it.

    A string rings until it is struck again or damped, or until the chord changes.
    """
    strings: list[list[Note]] = [[] for _ in OPEN_STRINGS]
    time = 0.2
    while time < duration:
        key, step = random_key(random), random.uniform(0.14, 0.45)
        manner, loudness = random.choice(["strum", "pick", "comp"]), random.uniform(55, 100)
        rings_s = random.choice([9, 9, random.uniform(0.1, 0.5)])
        for _ in range(random.integers(2, 6)):
            shape, steps = _shape(random, random_chord(random, key)), random.choice([2, 4, 6, 8])
            change = time + steps * step - random.uniform(0, 0.1)
            for count in range(steps):
                if count and random.random() < 0.3:
                    continue
                sweep_s = random.uniform(0.002, 0.02 if manner == "strum" else 0.006)
                for order, string in enumerate(_stroke(random, manner, list(shape), count)):
                    start = time + count * step + order * sweep_s
                    end = max(min(start + rings_s, change + random.normal(0, 0.02)), start + 0.08)
                    velocity = np.clip(random.normal(loudness - 8 * (count % 2), 10), 25, 125)
                    if strings[string]:
                        last, touched = strings[string][-1], start - random.uniform(0, 0.03)
                        strings[string][-1] = replace(last, end=min(last.end, touched))
                    strings[string].append(Note(start, end, shape[string], int(velocity)))
            time += steps * step
    return playable([n for notes in strings for n in notes if n.end > n.start + 0.04], duration)


def _shape(random: Generator, chord: list[int]) -> dict[int, int]:
    """Draw a fingering of `chord`, as the pitch of each string that sounds."""
    while True:
        fret, shape = int(random.choice([0, 0, *range(10)])), {}
        for string in range(random.integers(3), len(OPEN_STRINGS) - random.integers(2)):
            reach = OPEN_STRINGS[string] + fret + np.arange(_HAND_FRETS)
            if fitting := [int(pitch) for pitch in reach if pitch % 12 in chord]:
                shape[string] = fitting[random.integers(len(fitting))]
        if len(shape) >= 3:
            return shape


def _stroke(random: Generator, manner: str, strings: list[int], count: int) -> list[int]:
    """Return the strings of one stroke, in the order in which they are struck."""
    if manner == "pick":
        return list(random.choice(strings, random.choice([1, 1, 2]), replace=False))
    if manner == "comp":
        return [strings[:1], strings[-3:], strings[:1] + strings[1:][-3:]][random.integers(3)]
    return (strings[::-1] if count % 2 else strings)[: random.integers(2, 9)]
