"""Random scores with what makes transcription hard: octaves, repeats, runs and the pedal.

Each function gives notes within `duration` seconds. `low` and `high` are MIDI pitches.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.harmony import nearest, playable, random_chord, random_key
from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note


def keyboard_music(random: Generator, low: int, high: int, duration: float) -> list[Note]:
    """Compose as `keyboard_playing` does, with the sustain pedal applied to the notes' ends."""
    keys, pedal = keyboard_playing(random, low, high, duration)
    return pedalled([replace(k, end=max(k.end, k.start + 0.06)) for k in keys], pedal, duration)


def keyboard_playing(
    random: Generator, low: int, high: int, duration: float
) -> tuple[list[Note], Array]:
    """Compose passages of one to four parts. Return the key presses and pedal spans [spans, 2]."""
    keys: list[Note] = []
    time, pedal, pedal_chance = 0.2, [(-1.0, -1.0)], random.uniform(0.3, 0.9)
    while time < duration:
        beat, has_pedal = random.uniform(0.3, 0.9), random.random() < pedal_chance
        key, loudness = random_key(random), random.uniform(35, 95)
        parts = [_Voice(random, low, high, register) for register in _registers(random)]
        # The pedal changes just after the next chord, or is lifted within its own.
        share, gap_s = min(random.uniform(0.4, 2), 1), random.uniform(0.07, 0.25)
        for _ in range(random.integers(2, 6)):
            beats, chord = int(random.integers(1, 5)), random_chord(random, key)
            for part in parts:
                keys += part.play(time, beat, beats, key, chord, loudness)
            down = max(time + random.uniform(-0.05, 0.1), pedal[-1][1] + gap_s)
            up = time + share * beats * beat + random.normal(0.01, 0.05)
            pedal += [(down, up)] * int(has_pedal and up > down and random.random() < 0.9)
            time += beats * beat
        time += random.choice([0, 0, 0.5])
    return playable(keys, duration), np.array(pedal)


def pedalled(keys: list[Note], pedal: Array, duration: float) -> list[Note]:
    """Extend each key press until the pedal is lifted, or the same key is struck again."""
    lifts = pedal[pedal[:, 0].searchsorted([key.end for key in keys]) - 1, 1].tolist()
    return playable([replace(k, end=max(k.end, up)) for k, up in zip(keys, lifts)], duration)


def ensemble_music(
    random: Generator, ranges: list[range], duration: float, ragged_s: float = 0.04
) -> list[list[Note]]:
    """Compose a chorale with one legato voice per range, each note about `ragged_s` late."""
    voices: list[list[Note]] = [[] for _ in ranges]
    pitches = [int(random.choice(span)) for span in ranges]
    time = 0.2
    while time < duration:
        beat, key = random.uniform(0.35, 1.1), random_key(random)
        gaps = random.choice([0, 0, 0, 0.04, 0.08], len(voices))
        for _ in range(random.integers(4, 10)):
            chord = random_chord(random, key)
            for index, (voice, span, gap) in enumerate(zip(voices, ranges, gaps)):
                count = random.choice([0, 1, 2, 4], p=[0.15, 0.6, 0.22, 0.03])
                if not count and voice and voice[-1].end > time - 0.15:
                    voice[-1] = replace(voice[-1], end=time + beat - gap)
                for step in range(count):
                    aim = pitches[index] + random.normal(0, 2.5)
                    pitches[index] = nearest(aim, key if step else chord, span)
                    start = time + step * beat / count + abs(random.normal(0, ragged_s))
                    end = max(time + (step + 1) * beat / count - gap, start + 0.05)
                    voice.append(Note(start, end, pitches[index], int(random.integers(65, 105))))
            time += beat
        time += random.choice([0.15, 0.4])
    return [playable(voice, duration) for voice in voices]


def melody(random: Generator, span: range, duration: float, quickest_s: float = 0.11) -> list[Note]:
    """Compose a monophonic line of phrases, each at its own pace. Legato notes touch."""
    notes: list[Note] = []
    time, pitch = 0.2, int(random.choice(span))
    while time < duration:
        beat = quickest_s * (1 / quickest_s) ** random.random()
        beat = beat if random.random() < 0.88 else random.uniform(1.2, 2.5)
        key, tied = random_key(random), random.choice([0, 0.6, 1])
        loudness = random.uniform(60, 100)
        repeats, end = random.choice([0, 0.1, 0.35]), time + random.uniform(2, 6)
        while time < end:
            if random.random() > repeats:
                step = random.choice([1.2, 2, 4, 7, 12], p=[0.3, 0.42, 0.17, 0.08, 0.03])
                upward = random.random() > 0.2 + 0.6 * (pitch - span[0]) / len(span)
                pitch = nearest(pitch + (step if upward else -step), key, span)
            length = beat * random.choice([1, 1, 1, 1, 2, 2, 3]) * random.uniform(0.9, 1.1)
            gap = 0 if random.random() < tied else min(random.uniform(0.03, 0.2), 0.4 * length)
            notes.append(Note(time, time + length - gap, pitch, int(random.normal(loudness, 7))))
            time += length
        time += random.uniform(0.15, 0.8)
    return playable(notes, duration)


def exercises(random: Generator, low: int, high: int, duration: float) -> list[Note]:
    """Compose what a player tries first, in any register: scales, held chords and repeats."""
    notes: list[Note] = []
    time, span = 0.2, range(low, high + 1)
    while time < duration:
        kind = random.choice(["scale", "held", "repeated"], p=[0.5, 0.2, 0.3])
        pitch, key = low + random.beta(0.7, 0.7) * (high - low), random_key(random)
        step, count, stride = {
            "scale": (random.uniform(0.15, 0.9), random.integers(3, 8), random.choice([-2, 2, 4])),
            "held": (random.uniform(2, 8), 1, 0),
            "repeated": (1 / random.uniform(4, 13.5), random.integers(4, 20), 0),
        }[kind]
        below = [0, *random.uniform(3, 20, random.choice([0, 0, 2, 3]) * (kind == "held"))]
        legato, loudness = random.choice([1, random.uniform(0.6, 1)]), random.uniform(55, 100)
        for _ in range(count):
            for each in {nearest(pitch - interval, key, span) for interval in below}:
                velocity = int(random.normal(loudness, 5))
                notes.append(Note(time, time + step * legato, each, velocity))
            time, pitch = time + step, pitch + stride
        time += random.uniform(0.1, 0.7)
    return playable(notes, duration)


class _Voice:
    def __init__(self, random: Generator, low: int, high: int, register: float) -> None:
        self._random, self._span = random, range(low, high + 1)
        self._pitch = self._home = low + register * (high - low)
        self._per_beat = random.choice(
            [0.25, 0.5, 1, 2, 3, 4, 6], p=np.array([2, 3, 5, 4, 2, 3, 1]) / 20
        )
        self._voicing = random.choice(["single", "octave", "chord"], p=[0.55, 0.17, 0.28])
        self._stride = random.choice([0.3, 2, 2, 5])
        self._legato, self._accent = random.uniform(0.4, 1.3), random.normal(0, 9)
        self._staccato_s = random.choice([random.uniform(0.04, 0.15), np.inf], p=[0.3, 0.7])
        self._uneven, self._direction = random.uniform(0.03, 0.35), 1

    def play(
        self,
        time: float,
        beat: float,
        beats: int,
        key: list[int],
        chord: list[int],
        loudness: float,
    ) -> Iterator[Note]:
        random = self._random
        step = max(beat / self._per_beat, 0.075 if self._voicing == "single" else 0.15)
        for start in np.arange(0, beats * beat - 0.04, step):
            if random.random() < 0.12:
                continue
            height = (self._pitch - self._home) / 12  # octaves; pulls a run back to its register
            upward = random.random() < 0.5 + 0.3 * self._direction - 0.3 * height
            self._direction = 1 if upward else -1
            moved = self._pitch + self._direction * self._stride * random.uniform(0.4, 1.4)
            self._pitch = np.clip(moved, self._span[0], self._span[-1])
            top = nearest(self._pitch, key if self._stride == 2 else chord, self._span)
            pitches = {top, top - 12} if self._voicing == "octave" else {top}
            if self._voicing == "chord":
                pitches |= {nearest(top - x, chord, self._span) for x in random.uniform(2, 13, 3)}
            for pitch in sorted(pitches.intersection(self._span)):
                onset = time + start + random.normal(0, 0.01)
                length = min(min(step, beats * beat - start) * self._legato, self._staccato_s)
                length = max(0.025, length + self._uneven * min(length, 0.2) * random.normal())
                velocity = np.clip(loudness + self._accent + random.normal(0, 8), 20, 125)
                yield Note(float(onset), float(onset + length), pitch, int(velocity))


def _registers(random: Generator) -> list[float]:
    """Return the registers of one to four parts, each from 0 (lowest) to 1 (highest)."""
    count = random.choice([1, 2, 3, 4], p=[0.1, 0.4, 0.4, 0.1])
    evenly_spaced = (np.arange(count) + 1) / (count + 1)
    return np.clip(evenly_spaced + random.normal(0, 0.14, count), 0, 1).tolist()
