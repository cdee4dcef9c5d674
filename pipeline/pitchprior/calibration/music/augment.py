"""Augmentation of labelled clips by transposing and mixing. `room` adds reverberation."""

from dataclasses import replace

import soxr

from pitchprior.calibration.music.harmony import playable
from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.spectral.clip import Clip


def transposed(clip: Clip, semitones: float) -> Clip:
    """Resample `clip` to sound `semitones` higher, which changes its tempo too.

    The labels' pitches move only by the whole semitones.
    """
    speed, interval = 2 ** (semitones / 12), int(semitones)
    notes = [
        replace(note, start=note.start / speed, end=note.end / speed, pitch=note.pitch + interval)
        for note in clip.notes
    ]
    return Clip(at_speed(clip.samples, speed), notes)


def mixed(first: Clip, second: Clip, gain: float) -> Clip:
    """Mix `second`, scaled by `gain`, into `first`. The result is as long as `first`."""
    other = second.cut(0, first.duration)
    samples = first.samples.copy()
    samples[: len(other.samples)] += gain * other.samples
    softer = [
        replace(n, velocity=n.velocity and round(n.velocity * gain**0.5)) for n in other.notes
    ]
    return Clip(samples, playable(first.notes + softer, first.duration + 1))


def at_speed(samples: Array, speed: float) -> Array:
    """Resample `samples` to play `speed` times as fast."""
    return soxr.resample(samples, speed * RATE, RATE)
