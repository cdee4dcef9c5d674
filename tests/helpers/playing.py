"""Tones for the tests of real playing. They share no code with what the networks learnt from."""

import numpy as np
from mir_eval.transcription import match_notes
from scipy.signal import fftconvolve

from pitchprior import Note
from pitchprior.core.notes import pitch_to_hz
from support import RATE

SINE, SAWTOOTH, REED = [1], 1 / np.arange(1, 40), [1, 0.7, 0.5, 0.4, 0.2, 0.1]


def tone(pitch, seconds, partials=REED, bend=lambda t: 0 * t, decay=0.0, attack=0.01, stiff=0.0):
    time = np.arange(round(seconds * RATE)) / RATE
    hz = 440 * 2 ** ((pitch + bend(time) - 69) / 12)
    phase, sound = 2 * np.pi * np.cumsum(hz) / RATE, np.zeros(len(time))
    for number, height in enumerate(partials, 1):
        ratio = number * np.sqrt(1 + stiff * (number**2 - 1))
        if ratio * hz.max() < 7600:
            sound += height * np.sin(ratio * phase) * np.exp(-decay * time * number**0.5)
    return sound * np.minimum(1, np.minimum(time / attack, (seconds - time) / 0.004))


def in_turn(pitches, seconds, gap, play):
    """`play(pitch, seconds)` gives each note's sound. Returns the samples and the notes."""
    starts = 0.3 + (seconds + gap) * np.arange(len(pitches))
    samples = np.zeros(round((starts[-1] + seconds + 0.6) * RATE))
    for start, pitch in zip(starts, pitches):
        sound = play(pitch, seconds)
        samples[round(start * RATE) :][: len(sound)] += sound
    return samples, [Note(s, s + seconds, int(p)) for s, p in zip(starts.tolist(), pitches)]


def vibrato(semitones, hz=5.5):
    return lambda time: semitones * np.sin(2 * np.pi * hz * time)


def scoop(semitones, seconds):
    return lambda time: -semitones * np.clip(1 - time / seconds, 0, 1)


def vowel(pitch, seconds, random):
    """With formants, a wandering pitch and breath."""
    hz = 440 * 2 ** ((pitch - 69) / 12) * np.arange(1, 50)
    formants = random.uniform([500, 1000, 2400], [800, 1500, 2800])
    partials = (1 / (1 + ((hz[:, None] - formants) / 90) ** 2)) @ [1, 0.6, 0.2] + 30 / hz
    knots = np.arange(0, seconds + 0.2, 0.15)
    drift = random.normal(0, 0.12, len(knots))
    sound = tone(pitch, seconds, partials, lambda t: np.interp(t, knots, drift), attack=0.04)
    return sound + 0.02 * sound.std() * random.standard_normal(len(sound))


def piano(pitch, seconds, random, knock=0.1):
    """Two stiff strings that beat, with a weak fundamental in the bass, and a hammer."""
    hz = 440 * 2 ** ((pitch - 69) / 12) * np.arange(1, 30)
    partials = random.uniform(0.4, 1, len(hz)) / (1 + (hz / 900) ** 2) / (1 + (110 / hz) ** 2)
    decay = 0.25 * 2 ** ((pitch - 40) / 14)
    strings = [
        tone(pitch + cents / 100, seconds, partials, decay=decay, attack=0.002, stiff=1e-4)
        for cents in (0, random.uniform(1, 3))
    ]
    sound = strings[0] + 0.7 * strings[1]
    thud = np.convolve(random.standard_normal(RATE // 4), np.hanning(24), "same")
    thud *= np.exp(-np.arange(len(thud)) / (0.04 * RATE)) / np.abs(thud).max()
    sound[: len(thud)] += knock * np.abs(sound).max() * thud
    return sound / np.abs(sound).max()


def in_a_hall(samples, random):
    tail = random.standard_normal(RATE) * 10 ** (-3.5 * np.arange(RATE) / RATE)
    return samples + 0.7 * fftconvolve(samples, tail / np.linalg.norm(tail))[: len(samples)]


def speech(random, seconds=8):
    """Syllables whose pitch never rests."""
    pieces = []
    while sum(map(len, pieces)) < seconds * RATE:
        length, slope = random.uniform(0.08, 0.25), random.choice([-1, 1]) * random.uniform(10, 30)
        pitch = random.normal(47, 2)
        hz = 440 * 2 ** ((pitch - 69) / 12) * np.arange(1, 40)
        partials = 1 / (1 + ((hz[:, None] - random.uniform([300, 900], [800, 2200])) / 90) ** 2)
        voiced = tone(pitch, length, partials.sum(axis=1), lambda t, k=slope: k * t, attack=0.02)
        pieces += [voiced, 0.05 * random.standard_normal(random.integers(200, 1500))]
    return np.concatenate(pieces)


def lenient_f(reference, estimate):
    """Note F with 150 ms for the onset."""
    sides = [
        (
            np.array([(n.start, n.end) for n in notes]).reshape(-1, 2),
            np.array([pitch_to_hz(n.pitch) for n in notes]),
        )
        for notes in (reference, estimate)
    ]
    matches = match_notes(*sides[0], *sides[1], onset_tolerance=0.15, offset_ratio=None)
    return 200 * len(matches) / (len(reference) + len(estimate))
