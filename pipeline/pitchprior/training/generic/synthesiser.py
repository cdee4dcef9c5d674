"""Struck and plucked notes by additive synthesis: drier, purer or brighter than any soundfont."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter, oaconvolve

from pitchprior.calibration.music.augment import at_speed
from pitchprior.calibration.music.line import Sounds
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.notes import pitch_to_hz
from pitchprior.spectral.clip import Clip
from pitchprior.spectral.series import stretched
from pitchprior.training.generic.guitar import OPEN_STRINGS

_STRIDE = 3  # semitones between takes; the sampler transposes them to the pitches between


def keyboard_sounds(random: Generator, seconds: float) -> Sounds:
    """Synthesise notes of `seconds` from A0 to C8, in a random tone from a sine to a string."""
    numbers = np.arange(1, random.choice([1, 1, 3, 6, 10, 16, 24, 50]) + 1)
    amplitudes = numbers ** -random.uniform(0.3, 2) * np.exp(random.normal(0, 0.3, len(numbers)))
    decays = random.choice([0, 0, 0.5, 1, 3, 8]) * (1 + random.uniform(0, 0.4) * numbers)
    ratios = stretched(random.choice([0, 0, 1e-4, 4e-4], 1), len(numbers))[0]
    attack_s, beating = random.choice([0.001, 0.005, 0.02]), random.choice([0, 0, 0.8])
    body_hz = random.choice([0, 0, 150]) * (len(numbers) > 6)

    def take(pitch: int) -> Array:
        hz = pitch_to_hz(pitch) * ratios
        radiated = amplitudes / (1 + (body_hz / hz) ** 2)
        return _take(random, hz, radiated, decays, beating * decays.any(), attack_s, seconds)

    return {pitch: [take(pitch)] for pitch in range(21, 109, _STRIDE)}


def string_sounds(random: Generator, seconds: float) -> Sounds:
    """Synthesise a random guitar's notes of `seconds`: plucked strings and the body's thump."""
    numbers, time = np.arange(1, 41), np.arange(RATE // 2) / RATE
    tilt, loss = random.uniform(0.7, 1.8), random.uniform(0.001, 0.004)  # loss is 1/s per Hz
    modes_hz = random.uniform(0.85, 1.15) * np.array([100, 200, 400]) * random.uniform(0.9, 1.1, 3)
    thump = np.sin(2 * np.pi * np.outer(time, modes_hz)) @ random.random(3) * np.exp(-time / 0.04)
    thump += random.uniform(0, 1) * random.standard_normal(len(time)) * np.exp(-time / 0.006)

    def take(pitch: int) -> Array:
        hz = pitch_to_hz(pitch) * stretched(random.uniform(0, 1e-4, 1), len(numbers))[0]
        comb = np.abs(np.sin(np.pi * numbers * random.uniform(0.1, 0.3))) + 0.05
        amplitudes = comb * numbers**-tilt * np.exp(random.normal(0, 0.6, len(numbers)))
        decays = (0.8 + loss * hz) * np.exp(random.normal(0, 0.5, len(numbers)))
        sound = _take(random, hz, amplitudes, decays, 0.4, 0.002, seconds)
        sound[: len(thump)] += random.uniform(0, 1.2) * thump
        return sound

    return {pitch: [take(pitch)] for pitch in range(40, 84, 2)}


def with_aftersound(random: Generator, sounds: Sounds) -> Sounds:
    """Give `sounds` the double decay of coupled strings (Weinreich, 1977), which samplers smooth.

    The prompt sound dies quickly, and sooner at high pitches. It beats against a softer and duller
    aftersound, so a held note may fall by 20 dB at once, or dip and come back.
    """
    prompt_s, softer_db = random.uniform(0.15, 0.8), random.uniform(4, 16)

    def changed(pitch: int, take: Array) -> Array:
        time = np.arange(len(take), dtype=np.float32) / RATE
        prompt = np.exp(-time / (prompt_s * 2 ** random.normal((60 - pitch) / 24, 0.6)))
        detuned = at_speed(take, 2 ** (random.normal(0, 1.2) / 1200))
        pole = random.uniform(0, 0.6)
        after = lfilter([1 - pole], [1, -pole], np.resize(detuned, len(take)))
        after *= np.exp(-time * random.uniform(0, 0.6) * 2 ** ((pitch - 60) / 24))
        mix = prompt * take + 10 ** (-max(random.normal(softer_db, 5), 0) / 20) * after
        return (mix * take[: RATE // 5].std() / mix[: RATE // 5].std()).astype(np.float32)

    return {pitch: [changed(pitch, take) for take in takes] for pitch, takes in sounds.items()}


def on_a_body(random: Generator, clip: Clip) -> Clip:
    """Add a guitar's other sounds to `clip`: the body, open strings, muted strokes and squeaks."""
    time, length = np.arange(RATE) / RATE, len(clip.samples)

    def modes(hz: Array, seconds: Array | float) -> Array:
        waves = np.sin(2 * np.pi * hz * time[:, None]) * np.exp(-time[:, None] / seconds)
        return waves @ random.random(len(hz))

    def struck(response: Array, starts: Array, decibels: float) -> Array:
        strikes = np.zeros(length)
        strikes[np.minimum(starts * RATE, length - 1).astype(int)] = random.random(len(starts)) ** 2
        sound = oaconvolve(strikes, response / np.abs(response).max())[:length]
        return sound * 10 ** (decibels / 20)

    body_hz = random.uniform([85, 160, 230, 350], [115, 220, 300, 500])
    body = modes(body_hz, random.uniform(0.02, 0.1, 4))
    open_hz = np.outer([pitch_to_hz(pitch) for pitch in OPEN_STRINGS], [1, 2]).ravel()
    noise = random.standard_normal(RATE // 4)
    scrape = noise * np.exp(-time[: RATE // 4] / random.uniform(0.005, 0.03))
    starts = np.array([note.start for note in clip.notes])
    strays = random.uniform(0, clip.duration, round(random.uniform(0, 1.5) * clip.duration))
    noises = (
        struck(body, np.r_[starts, strays], random.uniform(-15, 8))
        + struck(modes(open_hz, 0.25), np.r_[starts, strays], random.uniform(-35, -12))
        + struck(scrape, strays, random.uniform(-15, 5))
        + struck(modes(random.uniform(900, 3500, 3), 0.08), strays[::3], random.uniform(-30, -10))
    )
    return Clip(clip.samples / clip.samples.std() + noises, clip.notes)


def _take(
    random: Generator,
    hz: Array,
    amplitudes: Array,
    decays: Array,
    beating: float,
    attack_s: float,
    seconds: float,
) -> Array:
    """Sum decaying partials. Each beats at its own rate, as between the strings of a piano key."""
    time = np.arange(round(seconds * RATE)) / RATE
    coarse, sound = time.astype(np.float32), np.zeros(len(time), np.float32)
    for index in np.flatnonzero(hz < 0.47 * RATE):
        cycles = hz[index] * time + random.random()
        partial = np.sin((2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32))
        partial *= np.exp(-np.minimum(float(decays[index]) * coarse, 30))
        if beating:
            partial *= 1 + beating * random.uniform(0, 2) * np.cos(random.uniform(1, 12) * coarse)
        sound += float(amplitudes[index]) * partial
    return sound * np.minimum(coarse / attack_s, 1) / sound[: RATE // 10].std()
