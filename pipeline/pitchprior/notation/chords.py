"""Notes that start together, and the cues that make such a chord sound accented."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note

_GAP_S, _SPREAD_S = 0.04, 0.1  # between two notes of a chord, and between its first and its last
_NEIGHBOURS = 6  # chords to either side, against which a cue is measured
_AHEAD = 16  # chords that are searched for the next note in a register
_HARMONY_S = (0.4, 1.2)
ACCENT_CUES = (
    "notes",
    "longest",
    "depth",
    "bass_leap",
    "bass_reign",
    "height",
    "loudest",
    "gap_before",
    "gap_after",
    "releases",
    "quick_harmony",
    "slow_harmony",
)


@dataclass(frozen=True, eq=False)
class ChordSequence:
    """A performance as a sequence of chords. A single note is a chord of one.

    Attributes:
        times: in seconds, [chords].
        of_note: the index of each note's chord, [notes].
        lowest: MIDI pitches, [chords].
        highest: likewise.
        chroma: the weight of each pitch class, [chords, 12].
        cues: those of ACCENT_CUES, each less its mean over the chords around, [chords, cues].
        length_s: the median of the notes.
    """

    times: Array
    of_note: Array
    lowest: Array
    highest: Array
    chroma: Array
    cues: Array
    length_s: float


def chords_of(notes: Sequence[Note]) -> ChordSequence:
    """`notes` must be in order of their start, and not empty."""
    starts, ends, pitches, velocities = np.array(
        [(n.start, n.end, n.pitch, n.velocity or 64) for n in notes], float
    ).T
    of_note = grouped(starts)
    firsts = np.flatnonzero(np.diff(of_note, prepend=-1))
    counts = np.bincount(of_note)
    times = np.add.reduceat(starts, firsts) / counts
    lowest, highest = (each.reduceat(pitches, firsts) for each in (np.minimum, np.maximum))
    lengths = np.clip(ends - starts, 0.05, 3)
    chroma = np.zeros((len(times), 12))
    np.add.at(chroma, (of_note, pitches.astype(int) % 12), np.sqrt(lengths))
    gaps = np.log(np.clip(np.diff(times, prepend=-np.inf, append=np.inf), 0.05, 1.5))
    around = np.pad(lowest, 1, "edge")
    released = np.searchsorted(np.sort(ends), times[:, None] + (-0.05, 0.12))
    cues = {
        "notes": np.log(counts),
        "longest": np.log(np.maximum.reduceat(lengths, firsts)),
        "depth": -lowest / 12,
        "bass_leap": np.tanh((np.minimum(around[:-2], around[2:]) - lowest) / 5),
        "bass_reign": _bass_reign(times, lowest),
        "height": highest / 12,
        "loudest": np.maximum.reduceat(velocities, firsts) / 15,
        "gap_before": gaps[:-1],
        "gap_after": gaps[1:],
        "releases": np.log1p(released[:, 1] - released[:, 0]),
        "quick_harmony": harmonic_change(times, chroma, _HARMONY_S[0]),
        "slow_harmony": harmonic_change(times, chroma, _HARMONY_S[1]),
    }
    stacked = np.stack([cues[name] for name in ACCENT_CUES], axis=1)
    stacked -= local_mean(stacked, _NEIGHBOURS)
    return ChordSequence(
        times, of_note, lowest, highest, chroma, stacked, float(np.median(lengths))
    )


def harmonic_change(times: Array, chroma: Array, span_s: float) -> Array:
    """From 0 to 3: how the pitch classes struck before each chord differ from those struck from it.

    `times` and `chroma` are those of `ChordSequence`. Each side lasts `span_s`.
    """
    totals = np.vstack([np.zeros(12), np.cumsum(chroma, axis=0)])
    first, last = (totals[np.searchsorted(times, times + n * span_s - _GAP_S)] for n in (-1, 1))
    return 3 * (1 - np.sum(_unit(totals[:-1] - first) * _unit(last - totals[:-1]), axis=1))


def local_mean(values: Array, reach: int) -> Array:
    """For each row of `values`, the mean of the rows within `reach` of it."""
    totals = np.vstack([np.zeros_like(values[:1]), np.cumsum(values, axis=0)])
    rows = np.arange(len(values))
    first, stop = np.maximum(rows - reach, 0), np.minimum(rows + reach + 1, len(values))
    return (totals[stop] - totals[first]) / (stop - first)[:, None]


def _unit(chroma: Array) -> Array:
    roots = np.sqrt(np.maximum(chroma, 0)) + 0.05  # so that silence has a direction
    return roots / np.linalg.norm(roots, axis=1, keepdims=True)


def grouped(starts: Array) -> Array:
    """The index of each note's chord, from their rising `starts` in seconds."""
    indices, index, first, last = [], -1, -np.inf, -np.inf
    for start in starts.tolist():
        if start - last > _GAP_S or start - first > _SPREAD_S:
            index, first = index + 1, start
        indices.append(index)
        last = start
    return np.array(indices)


def _bass_reign(times: Array, lowest: Array) -> Array:
    """The log of the time until a chord comes down to within a third of each chord's bass."""
    ahead = np.minimum(np.arange(len(times))[:, None] + np.arange(1, _AHEAD + 1), len(times) - 1)
    rivals = lowest[ahead] <= lowest[:, None] + 4
    rivals[:, -1] = True
    waits = times[ahead[np.arange(len(times)), rivals.argmax(axis=1)]] - times
    waits[-1] = np.inf
    return np.log(np.clip(waits, 0.05, 3))
