"""Metronomes and drums, which the networks must learn not to mistake for notes."""

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.augment import at_speed
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.notes import pitch_to_hz
from pitchprior.spectral.clip import Clip

_TIME = np.arange(RATE // 2) / RATE  # the sample times of one stroke
_ON_THE_BEAT_S = 0.1  # a stroke this near to a note may snap to it, as if the player kept time
# The General MIDI note numbers of each part of a kit, and its chance on each sixteenth note.
_GROOVE = (
    ((35, 36), (1, 0, 0.2, 0.15, 0.3, 0, 0.3, 0.1)),  # bass drums
    ((37, 38, 38, 39, 40), (0, 0, 0.05, 0.05, 0.9, 0, 0.05, 0.1)),  # snares
    ((42, 42, 44, 46, 51, 53, 54, 59, 69, 70), (0.9, 0.2, 0.9, 0.2)),  # hi-hats and the like
    ((41, 43, 45, 47, 48, 50), (*10 * [0.02], *6 * [0.15])),  # toms, at a bar's end
    ((49, 52, 55, 56, 57, *range(60, 69)), (0.1, 0.01, 0.03, 0.01)),  # cymbals and hand drums
)

Kit = dict[int, Array]  # a stroke for each General MIDI note number


def with_percussion(random: Generator, clip: Clip, kit: Kit | None = None) -> Clip:
    """Add a metronome or drums to `clip`, from 18 dB softer than the music to slightly louder.

    Without a `kit`, the drums are synthesised.
    """
    beats = np.arange(random.random(), clip.duration, random.uniform(0.3, 1.1))
    if clip.notes and random.random() < 0.6:
        starts = np.array([note.start for note in clip.notes])
        nearest = starts[np.abs(beats[:, None] - starts).argmin(axis=1)]
        near = (np.abs(nearest - beats) < _ON_THE_BEAT_S) & (nearest > 0)
        beats = np.where(near, nearest + random.uniform(0, 0.02, len(beats)), beats)
    if kit and random.random() < 0.5:
        return with_drums(random, clip, kit, beats)
    parts = _metronome(random, beats) if random.random() < 0.65 else _drums(random, beats)
    gain = 3 * clip.samples.std() * 10 ** (random.uniform(-18, 4) / 20)
    return Clip(clip.samples + gain * _track(parts, len(clip.samples)), clip.notes)


def with_drums(random: Generator, clip: Clip, kit: Kit, beats: Array) -> Clip:
    """Add a drum groove on `beats` to `clip`, from 9 dB softer than the music to 4 dB louder."""
    sixteenths = np.interp(np.arange(4 * len(beats) - 3) / 4, range(len(beats)), beats)
    places, parts = np.arange(len(sixteenths)), []
    for keys, chances in _GROOVE:
        pattern = random.random(16) < np.resize(chances, 16)
        for key in set(random.choice(keys, 1 if max(chances) > 0.5 else 3).tolist()):
            is_struck = random.random(len(places)) < np.resize(chances, len(places)) / 2
            is_struck = pattern[places % 16] if max(chances) > 0.5 else is_struck
            stroke = at_speed(kit[key], 2 ** random.normal(0, 0.2)) * 10 ** random.normal(0, 0.2)
            times = sixteenths[is_struck] + random.uniform(0, 0.012, is_struck.sum())
            parts += [(stroke * gain, times[turn::3]) for turn, gain in enumerate((1, 0.6, 0.8))]
    track = _track(parts, len(clip.samples))
    gain = clip.samples.std() / (track.std() + 1e-9) * 10 ** (random.uniform(-9, 4) / 20)
    return Clip(clip.samples + gain * track, clip.notes)


def _track(parts: list[tuple[Array, Array]], length: int) -> Array:
    """Mix `parts` into `length` samples. Each part is a sound and its onsets in seconds."""
    track = np.zeros(length)
    for stroke, times in parts:
        for time in times:
            target = track[round(time * RATE) :][: len(stroke)]
            target += stroke[: len(target)]
    return track


def _metronome(random: Generator, beats: Array) -> list[tuple[Array, Array]]:
    """Return the parts of a beep, a wood block or a tick. The downbeat may be higher."""
    hz = pitch_to_hz(random.uniform(72, 100))
    if random.random() < 0.6:
        hz = random.choice([440, 880, 880, 1000, 1760, pitch_to_hz(random.integers(72, 97))])
    gated = np.clip((random.uniform(0.015, 0.09) - _TIME) / 0.003, 0, 1)
    fading = np.exp(-_TIME / random.uniform(0.004, 0.035))
    envelope = [gated, fading, gated * np.sqrt(fading)][random.integers(3)]
    envelope = envelope * np.minimum(_TIME / random.uniform(0.0002, 0.004), 1)
    sine, square, block = np.ones(1), np.array([1, 3, 5]), np.r_[1, random.uniform(1.4, 3.5, 2)]
    ratios = [sine, sine, sine, square, block][random.integers(5)]
    tick = random.choice([0, 0, 1]) * _noise(random, 0.003, 1)

    def stroke(hz: float) -> Array:
        heard = ratios[hz * ratios < RATE / 2]
        return np.sin(2 * np.pi * hz * _TIME[:, None] * heard) @ (1 / heard) * envelope + tick

    first = np.arange(len(beats)) % random.choice([3, 4]) == 0
    return [
        (stroke(hz * random.choice([1, 1, 1.26, 1.5, 2])), beats[first]),
        (stroke(hz), beats[~first]),
    ]


def _drums(random: Generator, beats: Array) -> list[tuple[Array, Array]]:
    """Return the parts of a bass drum, a snare, a hi-hat and an occasional tom."""
    halves = np.sort(np.r_[beats, (beats[1:] + beats[:-1]) / 2])
    snare = 0.6 * _membrane(random, 160, 260, 0.04) + 0.5 * _noise(random, 0.07, 2)
    hat = random.uniform(0.03, 0.2) * np.diff(_noise(random, 0.04, 1), prepend=0)
    return [
        (1.5 * _membrane(random, 45, 80, 0.09), beats[::2]),
        (snare, beats[1::2]),
        (hat, halves),
        (_membrane(random, 85, 220, 0.1), halves[random.random(len(halves)) < 0.08]),
    ]


def _membrane(random: Generator, low_hz: float, high_hz: float, seconds: float) -> Array:
    """Synthesise a drum head, whose pitch falls as it relaxes. Its second mode is inharmonic."""
    hz = random.uniform(low_hz, high_hz) * (1 + random.uniform(0.1, 1.5) * np.exp(-_TIME / 0.03))
    phase = 2 * np.pi * np.cumsum(hz) / RATE
    tone = np.sin(phase) + random.uniform(0, 0.5) * np.sin(1.59 * phase)
    decay = np.exp(-_TIME / seconds / random.uniform(0.5, 1.4))
    return tone * decay + 0.3 * _noise(random, 0.005, 3)


def _noise(random: Generator, seconds: float, smoothing: int) -> Array:
    burst = random.standard_normal(len(_TIME)) * np.exp(-_TIME / seconds / random.uniform(0.5, 1.5))
    return np.convolve(burst, np.ones(smoothing) / smoothing, "same")
