"""Random music with what makes transcription hard: octaves, repeats, runs and the pedal."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from pitchprior.core.notes import Note

_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11))


def keyboard_music(random: Generator, low: int, high: int, duration: float) -> list[Note]:
    """Passages of two to four independent parts. The pedal is already in the notes' ends."""
    notes: list[Note] = []
    time = 0.2
    while time < duration:
        beat, pedalled = random.uniform(0.3, 0.9), random.random() < 0.4
        key, loudness = _key(random), random.uniform(35, 95)
        parts = [_Part(random, low, high, place) for place in _places(random)]
        for _ in range(random.integers(2, 6)):
            beats, chord = int(random.integers(1, 5)), _chord(random, key)
            end = time + beats * beat
            for part in parts:
                for note in part.play(time, beat, beats, key, chord, loudness):
                    lifted = end + 0.05 if pedalled else 0
                    notes.append(replace(note, end=max(note.end, lifted)))
            time = end
        time += random.choice([0, 0, 0.5])
    return playable(notes, duration)


def ensemble_music(random: Generator, ranges: list[range], duration: float) -> list[list[Note]]:
    """A chorale: one legato voice in each of `ranges`."""
    voices: list[list[Note]] = [[] for _ in ranges]
    pitches = [int(random.choice(span)) for span in ranges]
    time = 0.2
    while time < duration:
        beat, key, gap = random.uniform(0.3, 1.0), _key(random), random.choice([0, 0.02, 0.05])
        for _ in range(random.integers(4, 10)):
            chord = _chord(random, key)
            for index, (voice, span) in enumerate(zip(voices, ranges)):
                count = random.choice([0, 1, 2, 4], p=[0.15, 0.6, 0.22, 0.03])
                if not count and voice and voice[-1].end > time - 0.15:
                    voice[-1] = replace(voice[-1], end=time + beat - gap)
                for step in range(count):
                    aim = pitches[index] + random.normal(0, 2.5)
                    pitches[index] = _nearest(aim, key if step else chord, span)
                    start = time + step * beat / count + abs(random.normal(0, 0.02))
                    end = max(time + (step + 1) * beat / count - gap, start + 0.05)
                    voice.append(Note(start, end, pitches[index], int(random.integers(65, 105))))
            time += beat
        time += random.choice([0, 0.4])
    return [playable(voice, duration) for voice in voices]


def playable(notes: list[Note], duration: float) -> list[Note]:
    """A note ends when its pitch sounds again. Of two that start together, one is kept."""
    following: dict[int, Note] = {}
    kept = []
    for note in sorted(notes, key=lambda note: -note.start):
        after = following.get(note.pitch, Note(duration, duration, 0))
        if after.start - note.start > 0.07:
            following[note.pitch] = replace(note, end=min(note.end, after.start))
            kept.append(following[note.pitch])
    return kept[::-1]


class _Part:
    def __init__(self, random: Generator, low: int, high: int, place: float) -> None:
        self._random, self._span = random, range(low, high + 1)
        self._pitch = low + place * (high - low)
        self._per_beat = random.choice(
            [0.25, 0.5, 1, 2, 3, 4, 6], p=np.array([2, 3, 5, 4, 2, 3, 1]) / 20
        )
        self._voicing = random.choice(["single", "octave", "chord"], p=[0.55, 0.17, 0.28])
        self._stride = random.choice([0.3, 2, 2, 5])
        self._legato, self._accent = random.uniform(0.3, 1.3), random.normal(0, 9)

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
            moved = self._pitch + random.normal(0, self._stride)
            self._pitch = np.clip(moved, self._span[0], self._span[-1])
            top = _nearest(self._pitch, key if self._stride == 2 else chord, self._span)
            pitches = {top, top - 12} if self._voicing == "octave" else {top}
            if self._voicing == "chord":
                pitches |= {_nearest(top - x, chord, self._span) for x in random.uniform(2, 13, 3)}
            for pitch in sorted(pitches.intersection(self._span)):
                onset = time + start + random.normal(0, 0.01)
                length = max(0.06, min(step, beats * beat - start) * self._legato)
                velocity = np.clip(loudness + self._accent + random.normal(0, 8), 20, 125)
                yield Note(float(onset), float(onset + length), pitch, int(velocity))


def _places(random: Generator) -> list[float]:
    count = random.choice([1, 2, 3, 4], p=[0.1, 0.4, 0.4, 0.1])
    return np.clip(
        (np.arange(count) + 1) / (count + 1) + random.normal(0, 0.14, count), 0, 1
    ).tolist()


def _key(random: Generator) -> list[int]:
    tonic = int(random.integers(12))
    return [(tonic + step) % 12 for step in _SCALES[random.integers(2)]]


def _chord(random: Generator, key: list[int]) -> list[int]:
    root = random.integers(7)
    return [key[(root + 2 * third) % 7] for third in range(random.choice([3, 3, 4]))]


def _nearest(aim: float, classes: list[int], span: range) -> int:
    return min([p for p in span if p % 12 in classes] or span, key=lambda p: abs(p - aim))
