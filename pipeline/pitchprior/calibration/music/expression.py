"""Random expression for a monophonic line: curves of pitch and loudness."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note

STEP_S = 0.004  # the sampling step of the curves
TIED_S = 0.025  # a shorter gap is legato


@dataclass(frozen=True)
class Style:
    """How much of each ornament a player uses."""

    vibrato: float  # semitones to either side
    intonation: float  # semitones; the deviation of whole notes
    drift: float  # semitones; the deviation within them
    glide_s: float  # from one legato note to the next; 0 where keys or frets switch the pitch
    scoops: float  # the share of notes after a rest that slide in
    swell: float  # the deviation of the log amplitude
    attack_s: float
    release_s: float
    tongued: float  # the share of touching notes that get an attack of their own
    bow_changes: float = 0.0  # per second
    heard_at: float = 0.2  # the share of an attack that lies before the note's labelled start

    @classmethod
    def random(cls, random: Generator, family: str) -> "Style":
        """Return a random style for one `family` of players.

        The families are wind, bowed, plucked, rigid, spoken, crooning, amateur, operatic and sung.
        """
        between, pick = random.uniform, random.choice
        attack_s, release_s = 0.01 * 12 ** random.random(), 0.008 * 6 ** random.random()
        # `pitch` is (vibrato, intonation, drift, glide_s), and `loudness` is (swell, attack_s,
        # release_s). The order of the random calls fixes the training data.
        if family == "wind":
            pitch = (pick([0, 0, between(0, 0.35)]), between(0.02, 0.12), between(0, 0.05), 0.0)
            loudness = (between(0, 0.3), attack_s, release_s)
            return cls(*pitch, pick([0, 0, 0.2]), *loudness, between(), heard_at=0.45)
        if family == "bowed":
            pitch = (between(0, 0.45), between(0.03, 0.14), between(0, 0.06), pick([0, 0, 0.05]))
            loudness = (between(0.1, 0.4), 1.5 * attack_s, 2 * release_s)
            return cls(*pitch, pick([0, 0.15]), *loudness, between(0, 0.6), pick([0, 0.4]))
        if family == "plucked":
            pitch = (pick([0, between(0, 0.3)]), between(0, 0.06), 0.01, pick([0, 0.04]))
            return cls(*pitch, pick([0, 0.15]), 0, 0.001, release_s, between(0.7, 1))
        if family == "rigid":  # a synthesiser, whose every period is the same
            return cls(0, 0.02, 0, 0, 0, 0, 0.3 * attack_s, 0.3 * release_s, 1)
        if family == "spoken":
            return cls(0, 0.3, between(0.9, 2), 0.25, 0.7, 0.4, 0.02, 0.015, 0.8)
        if family == "crooning":
            vibrato = pick([0, between(0, 0.4)])
            pitch = (vibrato, between(0, 0.15), between(0, 0.1), between(0.08, 0.2))
            return cls(*pitch, 0.85, between(0, 0.3), attack_s, release_s, between())
        if family == "amateur":
            vibrato = pick([0, 0, between(0, 0.3)])
            pitch = (vibrato, between(0.15, 0.4), between(0.05, 0.25), between(0.05, 0.16))
            return cls(*pitch, between(), between(0, 0.3), 0.03, release_s, 0)
        if family == "operatic":
            pitch = (between(0.35, 1.1), between(0, 0.12), between(0, 0.06), between(0.04, 0.12))
            return cls(*pitch, pick([0, 0.3]), between(0, 0.3), attack_s, release_s, between())
        vibrato = pick([0, between(0, 0.5)])
        pitch = (vibrato, between(0.03, 0.3), between(0.02, 0.22), between(0.04, 0.16))
        return cls(*pitch, between(), between(0, 0.4), attack_s, release_s, between(0.2, 0.9))


def wander(random: Generator, time: Array, knot_s: float) -> Array:
    """Return a random curve of about unit deviation, which changes course about every `knot_s`."""
    knots = np.cumsum(random.uniform(0.5, 1.5, int(2 * time[-1] / knot_s) + 3)) * knot_s
    return np.interp(time, knots - knots[0], random.normal(0, 1.2, len(knots)))


def ramp(x: Array) -> Array:
    """Return the smoothstep of `x`, which rises from 0 at x = 0 to 1 at x = 1."""
    x = np.clip(x, 0, 1)
    return x * x * (3 - 2 * x)


def steps(
    random: Generator, notes: Sequence[Note], pitches: Array, style: Style, time: Array
) -> Array:
    """Return the pitch curve without ornaments. A legato glide is halfway at the new onset."""
    curve = np.full(len(time), pitches[0], float)
    for (before, note), interval in zip(pairwise(notes), np.diff(pitches)):
        room = 0.8 * min(before.end - before.start, note.end - note.start)
        glide_s = min(style.glide_s * random.uniform(0.6, 1.5), room) + STEP_S
        if note.start - before.end > TIED_S:
            glide_s = STEP_S
        since = time - note.start + 0.3 * np.clip(note.start - before.end, 0, 0.2)
        curve += interval * ramp(since / glide_s + 0.5)
    return curve


def ornaments(random: Generator, notes: Sequence[Note], style: Style, time: Array) -> Array:
    """Return the pitch deviation in semitones from vibrato, drift, jitter, scoops and falls."""
    hz = random.uniform(4.3, 7) * (1 + 0.05 * wander(random, time, 0.5))
    depth, curve = np.zeros(len(time)), style.drift * wander(random, time, 0.14)
    curve += 0.3 * style.drift * wander(random, time, 0.025)
    delay_s, steady = random.choice([0.01, 0.01, 0.2, 0.5]), random.random() < 0.5
    for index, note in enumerate(notes):
        near = slice(max(0, int((note.start - 0.02) / STEP_S)), int((note.end + 0.03) / STEP_S))
        age, length = time[near] - note.start, note.end - note.start
        depth[near] = ramp(age / delay_s) * (1 if steady else random.uniform(0.3, 1.1))
        fresh = not index or note.start - notes[index - 1].end > TIED_S
        if random.random() < style.scoops * (1 if fresh else 0.25 * bool(style.glide_s)):
            semitones = random.uniform(0.4, 3 if fresh else 1) * random.choice([-1, -1, -1, 0.5])
            left = np.clip(1 - age / min(0.05 * 6 ** random.random(), 0.45 * length), 0, 1)
            curve[near] += semitones * left ** random.uniform(0.8, 2)
        last = index + 1 == len(notes) or notes[index + 1].start - note.end > 2 * TIED_S
        if last and random.random() < 0.5 * style.scoops:
            fall_s = min(random.uniform(0.04, 0.15), 0.3 * length)
            curve[near] -= random.uniform(-0.5, 2) * ramp((age - length + fall_s) / (1.5 * fall_s))
    return curve + style.vibrato * depth * np.sin(2 * np.pi * STEP_S * np.cumsum(hz))


def swells(random: Generator, style: Style, time: Array) -> Array:
    """Return the gain curve of crescendos, tremolo, and the shallow dips where a bow turns."""
    level = style.swell * (wander(random, time, 0.6) + 0.3 * wander(random, time, 0.1))
    level += random.choice([0, 0.7]) * style.swell * np.sin(random.uniform(25, 40) * time)
    for turn in random.uniform(0, time[-1], random.poisson(style.bow_changes * time[-1])):
        level -= random.uniform(0.2, 0.7) * ramp(1 - np.abs(time - turn) / 0.06)
    return np.exp(level)
