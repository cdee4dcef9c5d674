"""Synthetic tones that follow a pitch curve: a pulse train, shaped by a random body or vowel."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.expression import ramp, wander
from pitchprior.calibration.music.line import Stroke, Tone
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.spectral.clip import Clip
from pitchprior.training.generic.devices import filtered

_HZ = np.arange(0, RATE / 2 + 1, 8.0)  # the frequencies at which filter gains are given
_FORMANTS_HZ = np.array([(270, 800), (750, 2300), (2300, 3000), (3200, 3900)])


def plain_tone(random: Generator, counts: Sequence[int] = (1, 1, 2, 4, 10, 30, 200)) -> Tone:
    """Draw an oscillator's tone, such as a sine or a sawtooth, with one of `counts` partials."""
    partials, tilt = random.choice(counts), random.uniform(0.7, 2)
    hollow, breath = random.choice([0, 0, 0, 1]), random.choice([0, 0.01])
    if partials == 2:
        tilt *= 3
    return lambda stroke: _filtered(
        _source(random, stroke, partials, hollow, breath),
        np.maximum(_HZ, _fundamental(stroke)) ** -tilt,
    )


def resonant_tone(random: Generator, family: str) -> Tone:
    """Draw a bowed tone, with many narrow resonances, or a wind tone, with a few broad ones."""
    spacing, depth = (70, 0.8) if family == "bowed" else (350, 0.6)
    body = np.exp(depth * wander(random, _HZ, spacing))
    body /= 1 + (_HZ / random.uniform(700, 4000)) ** random.uniform(1.5, 4)
    hollow = random.choice([0, 0, random.uniform(0.7, 0.97)]) * (family == "wind")
    tilt, breath = random.uniform(0, 1.2), 0.003 * 20 ** random.random()
    weakness = random.choice([0, 1, 3])  # a small body radiates little of its lowest notes

    def tone(stroke: Stroke) -> Array:
        hz = np.maximum(_HZ, _fundamental(stroke))
        gain = body * hz ** -(tilt + random.normal(0, 0.15)) / (1 + (110 * weakness / hz) ** 2)
        source = _source(random, stroke, 200, hollow, breath)
        if not stroke.attacked:
            return _filtered(source, gain)
        age = np.arange(len(source)) / RATE
        source += random.uniform(0, 0.5) * np.exp(-age / 0.03) * random.standard_normal(len(age))
        dull = _filtered(source, gain / (1 + (hz / (2 * hz[0])) ** 2))  # high partials come later
        return dull + ramp(age / random.uniform(0.01, 0.1)) * (_filtered(source, gain) - dull)

    return tone


def vocal_tone(random: Generator) -> Tone:
    """Draw a singing voice, with vowels that change within a note and hummed consonants."""
    size, tilt = random.uniform(0.9, 1.25), random.uniform(0.6, 1.6)
    breath, wordy = 0.01 * 15 ** random.random(), random.choice([0, 0.7, 1])

    def vowel() -> Array:
        gain = np.maximum(_HZ, 150) ** -tilt
        for hz in size * random.uniform(*_FORMANTS_HZ.T):
            width = random.uniform(60, 140) + 0.03 * hz
            gain = gain / np.abs(1 - (_HZ / hz) ** 2 + 1j * _HZ * width / hz**2)
        return gain

    def tone(stroke: Stroke) -> Array:
        source = _source(random, stroke, 200, 0, breath)
        age, sound = np.arange(len(source)) / RATE, _filtered(source, vowel())
        change = ramp((age - random.uniform(0, age[-1])) / random.uniform(0.1, 0.4))
        sound += wordy * random.random() * change * (_filtered(source, vowel()) - sound)
        hum = random.uniform(0.2, 0.7) * _filtered(source, 1 / (1 + (_HZ / 300) ** 3))
        if stroke.attacked and random.random() < 0.4 * wordy:
            sound += ramp(1.5 - age / random.uniform(0.02, 0.05)) * (hum - sound)
        if random.random() < 0.35 * wordy:
            sound += ramp((age - age[-1] * random.uniform(0.4, 0.8)) / 0.04) * (hum - sound)
        return sound

    return tone


def with_consonants(random: Generator, line: Clip) -> Clip:
    """Add hisses and bursts to `line`, before some of the notes that follow a gap."""
    samples, power = line.samples.copy(), line.samples.std()
    for before, note in pairwise(line.notes):
        length = round(min(note.start - before.end, random.uniform(0.01, 0.15)) * RATE)
        if length > 100 and random.random() < 0.6:
            shape = 1 / (1 + ((_HZ - random.uniform(1000, 7000)) / 1500) ** 2)
            noise = _filtered(random.standard_normal(length), shape) * np.hanning(length)
            samples[: round(note.start * RATE)][-length:] += random.uniform(0, 0.5) * power * noise
    return Clip(samples, line.notes)


def _fundamental(stroke: Stroke) -> float:
    return float((stroke.cycles[-1] - stroke.cycles[0]) / len(stroke.cycles) * RATE)


def _source(
    random: Generator, stroke: Stroke, max_partials: int, hollow: float, breath: float
) -> Array:
    """Synthesise equal harmonics below the Nyquist frequency. `hollow` weakens the even ones."""
    count = np.clip(int(0.48 / np.diff(stroke.cycles).max()), 1, max_partials)

    def pulses(cycles: Array) -> Array:  # Σ cos(2πn cycles), in closed form
        half = (np.pi * (cycles - np.round(cycles))).astype(np.float32) + np.float32(1e-9)
        return np.sin(np.float32(2 * count + 1) * half) / (2 * np.sin(half)) - 0.5

    source = pulses(stroke.cycles)
    if hollow:
        source -= hollow * pulses(stroke.cycles + 0.5)
    return source / source.std() + breath * random.standard_normal(len(source), np.float32)


def _filtered(source: Array, gain: Array) -> Array:
    """Filter `source` by `gain`, which is given at _HZ, and scale it to unit power."""
    sound = filtered(source, _HZ, gain / gain.max(), padding=400)
    return sound / (sound.std() + 1e-12)
