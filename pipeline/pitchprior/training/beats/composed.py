"""Random songs and grooves in strict time, with known beats. The piano corpus has no such music."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.harmony import nearest, playable, random_chord, random_key
from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note
from pitchprior.notation.metre import Beats, Metre
from pitchprior.training.beats.examples import BeatExample

_METRES = {"4/4": 0.55, "3/4": 0.2, "2/4": 0.08, "6/8": 0.14, "12/8": 0.03}
_STYLES = {"tune": 0.3, "accompanied": 0.3, "groove": 0.25, "hymn": 0.15}
Stroke = tuple[float, float, list[int], float]  # start and length in beats, pitches, velocity


def composed_example(random: Generator, to_a_click: bool = False) -> BeatExample:
    """Compose about 40 s of a tune, an accompanied tune, a syncopated accompaniment or a hymn.

    The tempo drifts by up to a tenth. With `to_a_click` it is fixed, but the timing is looser.
    """
    metre = Metre.parse(random.choice(list(_METRES), p=list(_METRES.values())))
    period = 60 / np.exp(random.normal(np.log(70 if metre.is_compound else 105), 0.25))
    bars = round(40 / period / metre.beats)
    style = random.choice(list(_STYLES), p=list(_STYLES.values()))
    syncopation = random.choice([0, random.uniform(0.1, 0.7 if to_a_click else 0.5)], p=[0.3, 0.7])
    syncopation *= 1 if metre.numerator == 4 else 0.2
    rhythms = _Rhythms(random, metre, period, syncopation)
    key = random_key(random)
    harmonies: list[list[int]] = []
    while len(harmonies) <= bars:
        harmonies += [random_chord(random, key)] * random.choice([1, 1, 2])
    strokes: list[Stroke] = []
    if style == "hymn":
        strokes += _hymn(random, metre, key, bars)
    if style in ("tune", "accompanied"):
        strokes += _tune(random, rhythms, key, harmonies[:bars])
    if style in ("accompanied", "groove"):
        strokes += _accompaniment(random, rhythms, harmonies, style != "groove")
    counts = np.arange(bars * metre.beats + 1)
    drift = random.uniform(0, 0.1) * np.sin(counts / random.uniform(8, 40) + random.uniform(0, 7))
    times = np.cumsum(period * (1 + drift * (not to_a_click)))
    has_swing = not metre.is_compound and random.random() < 0.15
    jitter_s = random.uniform(0.005, 0.04 if to_a_click else 0.025)
    notes = _played(random, strokes, times, has_swing, jitter_s)
    heard = (times > notes[0].start - 0.1) & (times < notes[-1].start + 0.1)
    return BeatExample(Beats(times[heard], counts[heard] % metre.beats + 1), metre, notes)


class _Rhythms:
    """A generator of one bar's onsets, in beats. An anticipated onset may precede the bar line."""

    def __init__(self, random: Generator, metre: Metre, period: float, syncopation: float) -> None:
        self.beats, self._random, self._syncopation = metre.beats, random, syncopation
        self._parts = 3 if metre.is_compound else 2
        self._quickness = float(np.interp(period / self._parts, (0.18, 0.45), (0.05, 0.7)))
        self._triplets = random.choice([0, 0, 0.05, 0.15])
        self._offbeats = random.choice([1, 1, random.uniform(0.1, 0.6)])  # scales their chance

    def even(self) -> Array:
        parts = self._parts ** self._random.choice([0, 1, 1])
        return np.round(np.arange(self.beats * parts) / parts, 6)

    def draw(self, density: float) -> Array:
        random, part, onsets = self._random, 1 / self._parts, set()
        for beat in range(self.beats):
            if random.random() < density ** (0.1 if beat == 0 else 0.5 if beat % 2 else 0.3):
                early = part / 2 if random.random() < self._quickness else part
                chance = self._syncopation * (1 if beat else 0.5)
                onsets.add(beat - early * (random.random() < chance))
            if random.random() < self._triplets:
                onsets |= {beat + 1 / 3, beat + 2 / 3}
                continue
            for index in range(self._parts):
                chance = density * self._offbeats * (1 if index == self._parts - 1 else 0.6)
                if index and random.random() < chance:
                    onsets.add(beat + index * part)
                if random.random() < chance * self._quickness:
                    onsets.add(beat + (index + 0.5) * part)
        return np.unique(np.round(list(onsets) or [0], 6))


def _tune(
    random: Generator, rhythms: _Rhythms, key: list[int], harmonies: list[list[int]]
) -> Iterator[Stroke]:
    """Yield phrases of two or four bars, which end on a long note and may start with a pickup."""
    density, phrase = random.uniform(0.15, 0.9), random.choice([2, 4, 4])
    motifs, upbeat = [rhythms.draw(density) for _ in range(2)], random.choice([0, 0, 1])
    starts = []
    for bar in range(len(harmonies)):
        own = motifs[bar % 2] if random.random() < 0.5 else rhythms.draw(density)
        if bar % phrase == phrase - 1:
            own = own[(own <= random.integers(2)) | (own >= rhythms.beats - upbeat)]
        if bar == 0 and upbeat:
            own = own[own >= rhythms.beats - 1]
        starts += list(bar * rhythms.beats + own)
    onsets, pitch, stress = np.unique(starts), random.integers(55, 80), _stress(random)
    for start, length in zip(onsets, np.diff(onsets, append=onsets[-1] + 2)):
        harmony = harmonies[min(int((start + 0.5) // rhythms.beats), len(harmonies) - 1)]
        is_stable = random.random() < (0.8 if length >= 1 or start % 1 == 0 else 0.3)
        aim = pitch + random.normal((68 - pitch) / 10, 3)
        pitch = nearest(aim, harmony if is_stable else key, range(50, 90))
        yield start, min(length, 3), [pitch], 80 + stress * _metrical_level(start, rhythms.beats)


def _hymn(random: Generator, metre: Metre, key: list[int], bars: int) -> Iterator[Stroke]:
    """Yield four voices that move on most beats, sometimes through a passing note."""
    passing, phrase = random.uniform(0, 0.25), metre.beats * random.choice([2, 4])
    homes, part = (48, 57, 64, 70), 1 / (3 if metre.is_compound else 2)
    beat, pitches = random.choice([0, metre.beats - 1]), list(homes)
    while beat < bars * metre.beats:
        closes_phrase = (beat + 2) % phrase == 0
        is_long = closes_phrase or (beat % metre.beats == 0 and random.random() < 0.2)
        length, harmony = 1 + is_long, random_chord(random, key)
        for voice, home in enumerate(homes):
            aim = (pitches[voice] + home) / 2 + random.normal(0, 2)
            pitch = pitches[voice] = nearest(aim, harmony if voice else harmony[:1], range(36, 82))
            passes = not is_long and random.random() < passing
            yield beat, length - part * passes, [pitch], 75
            if passes:
                yield beat + 1 - part, part, [nearest(pitch + 2, key, range(36, 84))], 72
        beat += length


def _accompaniment(
    random: Generator, rhythms: _Rhythms, harmonies: list[list[int]], has_tune: bool
) -> Iterator[Stroke]:
    """Yield a varied pattern: strummed, picked, a bass with chords, or a bass alone."""
    manner = random.choice(["strum", "pick", "comp", *["drone"] * has_tune])
    density = random.uniform(0.2, 1)
    patterns = [rhythms.draw(density) for _ in range(random.integers(1, 3))]
    loose, stress, rings = random.uniform(0, 0.6), _stress(random), random.random() < 0.5
    if random.random() < 0.3:  # an even figure, as in a waltz or an Alberti bass
        patterns, loose = [rhythms.even()], 0
    basses = np.arange(0, rhythms.beats, random.choice([1, 2, 2, 4]) if rhythms.beats % 3 else 3)
    for bar, harmony in enumerate(harmonies[:-1]):
        own = rhythms.draw(density) if random.random() < loose else patterns[bar % len(patterns)]
        root = nearest(45, harmony[:1], range(36, 56))
        voicing = sorted({nearest(aim, harmony, range(50, 72)) for aim in (53, 57, 60, 64, 67)})
        first = bar * rhythms.beats
        if manner == "drone":
            yield first, rhythms.beats, [root], 75
            continue
        for index, length in enumerate(np.diff(own, append=rhythms.beats + min(own[0], 0))):
            place, pitches = own[index], voicing
            if manner == "pick":
                pitches = [random.choice(voicing) if index else root]
                length = rhythms.beats - place if rings else length
            elif manner == "strum" and (not index or random.random() < 0.8 - 0.5 * (place % 1 > 0)):
                pitches = [root, *voicing]
            elif not rings:
                length = min(length, 0.6)
            velocity = 70 + stress * _metrical_level(place, rhythms.beats)
            yield first + place, length, pitches, velocity
        for place, length in zip(basses, np.diff(basses, append=rhythms.beats)):
            if manner == "comp" and random.random() < 0.9:
                yield first + place, length, [root + (random.choice([0, 7]) if place else 0)], 75


def _stress(random: Generator) -> float:
    """Draw the velocity added per metrical level. If it is negative, the offbeats are stressed."""
    return random.normal(1, 3)


def _metrical_level(start: float, beats: int) -> int:
    return int(start % 1 == 0) + int(start % beats == 0)


def _played(
    random: Generator, strokes: list[Stroke], times: Array, has_swing: bool, jitter_s: float
) -> list[Note]:
    """Perform `strokes` with timing jitter and missed notes. `times` are the beats, in seconds."""
    misses, legato = random.uniform((0, 0.7), (0.12, 1.05))
    half = random.uniform(0.58, 0.72) if has_swing else 0.5
    notes = []
    for start, length, pitches, velocity in strokes:
        places = np.array([start, start + length * legato * random.uniform(0.8, 1.1)])
        places = places // 1 + np.interp(places % 1, (0, 0.5, 1), (0, half, 1))
        span = np.interp(places, np.arange(len(times)), times) + random.normal(0, jitter_s)
        for pitch in pitches:
            if random.random() > misses:
                onset, loudness = span[0] + random.normal(0, 0.008), random.normal(velocity, 7)
                notes.append(Note(onset, max(span[1], onset + 0.06), int(pitch), int(loudness)))
    return playable(notes, times[-1] + 1)
