"""Singing on syllables: a consonant leads into each vowel, and only the vowel is labelled."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.signal import butter, sosfilt

from pitchprior.calibration.music.expression import TIED_S, Style, ramp
from pitchprior.calibration.music.harmony import playable
from pitchprior.calibration.music.line import Tone, play_line
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.notes import Note
from pitchprior.spectral.clip import Clip

_LONGEST_SHARE = 0.35  # the consonant takes at most this share of its syllable


def sung_on_syllables(
    random: Generator, notes: Sequence[Note], tone: Tone, style: Style, duration: float
) -> Clip:
    """Render like `play_line`, but sing each note as a syllable and label its vowel.

    The voice runs on through a repeated pitch, so there only the consonant marks the new note.
    """
    breaths: list[Note] = []
    for note in notes:
        if breaths and breaths[-1].pitch == note.pitch and note.start - breaths[-1].end < TIED_S:
            breaths[-1] = replace(breaths[-1], end=note.end)
        else:
            breaths.append(note)
    samples = play_line(random, breaths, tone, style, duration).samples
    fresh, power = {note.start for note in breaths}, samples.std()
    voiced_share, longest_s = random.uniform(0.3, 0.9), random.uniform(0.06, 0.16)
    vowels = []
    for note in notes:
        length = min(random.uniform(0.035, longest_s), _LONGEST_SHARE * (note.end - note.start))
        if note.start in fresh and random.random() < 0.12:
            vowels.append(note)
            continue
        span = slice(max(0, round((note.start - 0.05) * RATE)), round((note.start + 0.3) * RATE))
        age = np.arange(span.start, span.stop) / RATE - note.start
        closed = ramp(age / 0.04 + 0.7) * ramp((length - age) / random.uniform(0.01, 0.04) + 0.5)
        if random.random() < voiced_share:
            consonant = _hummed(random, samples[span])
        else:
            consonant = power * _hiss(random, age, length)
        samples[span] += closed * (consonant - samples[span])
        vowels.append(replace(note, start=note.start + length))
    return Clip(samples, playable(vowels, duration))


def _hummed(random: Generator, voice: Array) -> Array:
    """Make an m, n, l or r: the same voice, softer and with its formants filtered out."""
    lowpass = butter(random.integers(1, 3), random.uniform(300, 1200), fs=RATE, output="sos")
    return random.uniform(0.25, 0.9) * sosfilt(lowpass, voice)


def _hiss(random: Generator, age: Array, length: float) -> Array:
    """Make an s or f of `length` seconds, or the silence and burst of a d or t."""
    highpass = butter(2, random.uniform(800, 5000), "high", fs=RATE, output="sos")
    noise = random.uniform(0.02, 0.5) * sosfilt(highpass, random.standard_normal(len(age)))
    return noise if random.random() < 0.5 else noise * (age > length - 0.02)
