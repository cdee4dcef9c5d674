"""Random piano tunes and hymns with their printed form. The editions have no such music."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from pitchprior.calibration.music.harmony import nearest, random_chord, random_key
from pitchprior.core.notes import Note
from pitchprior.notation.metre import Beats, Metre
from pitchprior.training.beats.examples import BeatExample
from pitchprior.training.editions.examples import Edition, Printed

_BARS = 8
Stroke = tuple[int, int, set[int]]  # start and length in ticks, and pitches


def composed_edition(random: Generator) -> Edition:
    """Compose and perform eight bars: a tune over an accompaniment, or three or four voices."""
    metre = Metre.parse(random.choice(["4/4", "4/4", "3/4", "2/4", "6/8"]))
    key, middle = random_key(random), random.uniform(54, 67)  # about where the hands meet
    harmonies = [random_chord(random, key) for _ in range(_BARS)]
    tune = _tune(random, metre, key, harmonies, middle)
    parts = [tune, _pattern(random, metre, harmonies, middle)]
    staves = [1, 2]
    if is_polyphony := random.random() < 0.3:
        heights = [(13, 5, -3, -13), (13, 5, -9), (10, -3, -13)][random.integers(3)]
        parts = [_voice(random, metre, key, middle + each) for each in heights]
        staves = [1 + (each < 0) for each in heights]
    strokes = {
        (start, pitch): Printed(start, length, staves[voice], voice + 1)
        for voice, part in enumerate(parts)
        for start, length, pitches in part
        for pitch in pitches
    }
    strokes = _in_phrases(random, strokes, metre)
    counts = np.arange((_BARS + 4) * metre.beats)
    times = np.cumsum(np.exp(random.normal(-0.3, 0.4) + random.normal(0, 0.03, len(counts))))
    legato = random.uniform(0.85 if is_polyphony else 0.55, 1.03, 2)  # for each hand
    has_pedal = random.random() < (0.15 if is_polyphony else 0.5)
    lifts = metre.bar_ticks // random.choice([1, 2 - metre.beats % 2])
    rows, rings = [], random.choice([0, random.uniform(0, 2)])  # the last chord rings on, in bars
    for (start, pitch), printed in strokes.items():
        release = start + printed.length * legato[printed.staff - 1] * random.uniform(0.9, 1.05)
        again = min((a for a, p in strokes if p == pitch and a > start), default=np.inf)
        damped = max(release, has_pedal * (release // lifts + 1) * lifts)
        ticks = np.minimum([start, release, damped], again)
        ticks[2] += (start >= (_BARS - 1) * metre.bar_ticks) * rings * metre.bar_ticks
        onset, off, end = np.interp(ticks, counts * metre.beat_ticks, times).tolist()
        onset += random.normal(0, 0.008)
        rows.append((Note(onset, max(end, onset + 0.04), pitch), max(off, onset + 0.04), printed))
    notes, releases, symbols = zip(*sorted(rows, key=lambda row: row[0].start))
    played = BeatExample(Beats(times, counts % metre.beats + 1), metre, list(notes))
    return Edition(played, list(releases), dict(enumerate(symbols)))


def _in_phrases(
    random: Generator, strokes: dict[tuple[int, int], Printed], metre: Metre
) -> dict[tuple[int, int], Printed]:
    """End phrases: the last bar, and sometimes another, only holds its first chord."""
    bar = metre.bar_ticks
    held = {_BARS - 1, *np.flatnonzero(random.random(_BARS) < 0.12).tolist()}
    return {
        key: each._replace(length=bar) if each.start // bar in held else each
        for key, each in strokes.items()
        if each.start // bar not in held or each.start % bar == 0
    }


def _tune(
    random: Generator, metre: Metre, key: list[int], harmonies: list[list[int]], middle: float
) -> Iterator[Stroke]:
    beat, part, busy = metre.beat_ticks, metre.division_ticks, random.random()
    ticks = np.arange(0, _BARS * metre.bar_ticks, part // 2)
    levels = [ticks % each == 0 for each in (metre.bar_ticks, beat, part)]
    chances = np.select(levels, [0.95, 0.15 + 0.85 * busy, 0.8 * busy**2], 0.5 * busy**4)
    starts = [*ticks[random.random(len(ticks)) < chances].tolist(), _BARS * metre.bar_ticks]
    below = [*4 * [[0]], [0, 4], [0, 12], [0, 4, 8]][random.integers(7)]
    pitch = home = middle + below[-1] + random.uniform(4, 16)
    for start, end in pairwise(starts):
        pitch += random.normal((home - pitch) / 6, 2.5)
        classes = harmonies[start // metre.bar_ticks] if len(below) > 2 else key
        span = range(round(middle), 100)
        yield start, end - start, {nearest(pitch - step, classes, span) for step in below}


def _voice(random: Generator, metre: Metre, key: list[int], home: float) -> Iterator[Stroke]:
    """Yield a voice that moves mostly by step, and holds some notes, even over a bar line."""
    start, pitch, quick = 0, home, random.choice([0, 0.15, 0.5])
    while start < _BARS * metre.bar_ticks:
        beats = int(random.choice([1, 1, 1, 2, 2, 3]))
        is_quick = start % metre.beat_ticks or random.random() < quick
        length = metre.division_ticks if is_quick else beats * metre.beat_ticks
        pitch = nearest(pitch + random.normal((home - pitch) / 2, 2), key, range(30, 90))
        yield start, length, {int(pitch)}
        start += length


def _pattern(
    random: Generator, metre: Metre, harmonies: list[list[int]], middle: float
) -> Iterator[Stroke]:
    """Yield an accompaniment: chords, a waltz, an Alberti bass, an arpeggio or a bass alone."""
    manner = random.choice(["chords", "chords", "waltz", "alberti", "arpeggio", "bass"])
    part, beat, bar_ticks = metre.division_ticks, metre.beat_ticks, metre.bar_ticks
    steps = {
        "chords": [part, part, beat, bar_ticks],
        "waltz": [beat, part],
        "bass": [beat, bar_ticks],
    }
    step, top = random.choice(steps.get(manner, [part, part // 2])), middle - random.uniform(0, 5)
    span = range(30, round(middle) + 1)
    for bar, harmony in enumerate(harmonies):
        low, mid, high = (nearest(top - n, harmony, span) for n in (8, 4, 0))
        root = nearest(top - 18, harmony[:1], range(28, 60))
        figure = {
            "chords": [{low, mid, high}],
            "waltz": [{root}, *(bar_ticks // step - 1) * [{mid, high, low if bar % 2 else mid}]],
            "alberti": [{low}, {high}, {mid}, {high}],
            "arpeggio": [{root}, {root + 7}, {mid}, {high}, {mid}, {root + 7}],
            "bass": [{root}, {root + 7}, {root + 12}, {root + 7}],
        }[manner]
        for index, tick in enumerate(range(0, bar_ticks, step)):
            yield bar * bar_ticks + tick, int(step), figure[index % len(figure)]
