"""Additive synthesis of plucked strings."""

from collections.abc import Iterable

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note, pitch_to_hz

_PLUCK_POSITION = 0.13  # as a fraction of the string's length
_INHARMONICITY = 1e-4
_RAMP_S = 0.004


def pluck(hz: float, duration: float, rate: int, partials: int = 16) -> Array:
    """Synthesise one note with a peak near 1. Higher partials are weaker and decay faster."""
    time = np.arange(max(1, round(duration * rate))) / rate
    samples = np.zeros_like(time)
    for number in range(1, partials + 1):
        frequency = number * hz * np.sqrt(1 + _INHARMONICITY * number**2)
        if frequency < 0.47 * rate:
            amplitude = np.sin(np.pi * number * _PLUCK_POSITION) / number
            decay = np.exp(-(0.8 + 0.2 * number) * time)
            samples += amplitude * decay * np.sin(2 * np.pi * frequency * time + number**2)
    return 0.7 * samples * np.minimum(1, np.minimum(time, time[::-1]) / _RAMP_S)


def render(
    notes: Iterable[Note], duration: float, rate: int, cents: float = 0.0, start: float = 0.0
) -> Array:
    """Synthesise `duration` seconds of `notes` from time `start`, tuned `cents` above A440."""
    samples = np.zeros(round(duration * rate))
    for note in notes:
        if note.end > start and note.start < start + duration:
            sound = pluck(pitch_to_hz(note.pitch + cents / 100), note.end - note.start, rate)
            first = round((note.start - start) * rate)
            sound = sound[max(-first, 0) :]
            target = samples[max(first, 0) :][: len(sound)]
            target += 0.3 * ((note.velocity or 100) / 127) ** 2 * sound[: len(target)]
    return samples
