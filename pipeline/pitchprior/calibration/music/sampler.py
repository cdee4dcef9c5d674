"""Music from single notes, as a sampler plays it: each key's take, damped at the note's end."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.fft import irfft, next_fast_len, rfft

from pitchprior.calibration.music.augment import at_speed
from pitchprior.calibration.music.compose import keyboard_music
from pitchprior.calibration.music.line import Sounds
from pitchprior.calibration.music.room import in_a_room
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.notes import Note
from pitchprior.spectral.clip import Clip

Composer = Callable[[Generator, int, int, float], list[Note]]  # lowest and highest pitch, duration


def sampled_music(
    random: Generator,
    sounds: Sounds,
    duration: float,
    compose: Composer = keyboard_music,
    release_s: float | None = None,
    room: float = 1.0,
) -> Clip:
    """Return random music played by a sampler, whose notes fade over `release_s` after they end."""
    release_s = release_s or 0.001 * 100 ** random.random() ** 0.5  # 1 to 100 ms, mostly over 10
    fading = np.linspace(0, 6, 25)

    def envelope(note: Note) -> tuple[Array, Array]:
        return note.end - note.start + release_s * fading, np.exp(-fading)

    notes = compose(random, min(sounds), max(sounds), duration)
    return sampled_notes(random, sounds, notes, envelope, duration, room)


def sampled_notes(
    random: Generator,
    sounds: Sounds,
    notes: list[Note],
    envelope: Callable[[Note], tuple[Array, Array]],
    duration: float,
    room: float,
) -> Clip:
    """Render `notes` with the takes in `sounds`. `envelope` gives a note's times (s) and gains.

    Each take is randomly filtered, and some are borrowed from a neighbouring key, because the notes
    of a real performance will differ from the takes. `room` scales the reverberation.
    """
    samples, labels, voices = np.zeros(round((duration + 1) * RATE), np.float32), [], {}
    for note in notes:
        if note.pitch not in voices:
            source = min(sounds, key=lambda p: abs(p - note.pitch) + random.uniform(0, 1.6))
            take = sounds[source][random.integers(len(sounds[source]))]
            speed = 2 ** ((note.pitch - source + random.normal(0, 0.02)) / 12)
            voices[note.pitch] = _filtered(random, at_speed(take, speed), source != note.pitch)
        ages, gains = envelope(note)
        target = samples[round(note.start * RATE) :]
        sound = voices[note.pitch][: min(round(ages[gains > 2e-3][-1] * RATE), len(target))]
        gains = np.interp(np.arange(len(sound)), ages * RATE, gains)
        target[: len(sound)] += ((note.velocity or 80) / 80) ** 2 * sound * gains
        labels.append(replace(note, end=min(note.end, note.start + len(voices[note.pitch]) / RATE)))
    strength = room * max(0, random.uniform(-0.25, 0.5))
    return Clip(in_a_room(random, samples, strength), labels).normalised()


def _filtered(random: Generator, sound: Array, borrowed: bool) -> Array:
    """Apply a random spectral tilt and ripple. A take `borrowed` from another key gets more."""
    size = next_fast_len(len(sound), real=True)
    hz = np.fft.rfftfreq(size, 1 / RATE)
    gain = (1 + hz / 600) ** random.normal(0.1, 0.5)
    knots = np.arange(0, RATE, 60)
    gain *= np.exp(np.interp(hz, knots, random.normal(0, 0.7 if borrowed else 0.25, len(knots))))
    changed = irfft(rfft(sound, size) * gain.astype(np.float32), size)[: len(sound)]
    return changed * (sound.std() / (changed.std() + 1e-12))
