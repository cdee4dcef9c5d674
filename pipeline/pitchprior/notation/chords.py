"""Group notes that start together into chords, and measure how accented each chord sounds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.notes import Note

_GAP_S, _SPREAD_S = 0.04, 0.1  # a chord's longest gap between onsets, and its longest spread
_NEIGHBOURS = 6  # a cue is measured against this many chords to either side
_AHEAD = 16  # the next bass note is sought among this many chords
_QUICK_HARMONY_S, _SLOW_HARMONY_S = 0.4, 1.2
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
    """A performance as a sequence of chords. A single note counts as a chord.

    Attributes:
        times: each chord's mean onset in seconds, [chords].
        of_note: the index of each note's chord, [notes].
        lowest: each chord's lowest MIDI pitch, [chords].
        highest: each chord's highest MIDI pitch, [chords].
        chroma: the weight of each pitch class, [chords, 12].
        cues: the ACCENT_CUES, each minus its mean over the neighbouring chords, [chords, cues].
        length_s: the median duration of the notes.
    """

    times: Array
    of_note: Array
    lowest: Array
    highest: Array
    chroma: Array
    cues: Array
    length_s: float


def chords_of(notes: Sequence[Note]) -> ChordSequence:
    """Group one or more `notes`, sorted by onset, into chords with their accent cues."""
    starts, ends, pitches, velocities = np.array(
        [(n.start, n.end, n.pitch, n.velocity or 64) for n in notes], float
    ).T
    of_note = chord_indices(starts)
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
        "bass_reign": _bass_durations(times, lowest),
        "height": highest / 12,
        "loudest": np.maximum.reduceat(velocities, firsts) / 15,
        "gap_before": gaps[:-1],
        "gap_after": gaps[1:],
        "releases": np.log1p(released[:, 1] - released[:, 0]),
        "quick_harmony": harmonic_change(times, chroma, _QUICK_HARMONY_S),
        "slow_harmony": harmonic_change(times, chroma, _SLOW_HARMONY_S),
    }
    stacked = np.stack([cues[name] for name in ACCENT_CUES], axis=1)
    stacked -= local_mean(stacked, _NEIGHBOURS)
    return ChordSequence(
        times, of_note, lowest, highest, chroma, stacked, float(np.median(lengths))
    )


def harmonic_change(times: Array, chroma: Array, span_s: float) -> Array:
    """Return the change of harmony at each chord, from 0 to 3.

    The change is three times the cosine distance between the chroma of the `span_s` seconds before
    the chord and that of the `span_s` seconds from the chord on.
    """
    totals = np.vstack([np.zeros(12), np.cumsum(chroma, axis=0)])
    first, last = (totals[np.searchsorted(times, times + n * span_s - _GAP_S)] for n in (-1, 1))
    return 3 * (1 - np.sum(_unit(totals[:-1] - first) * _unit(last - totals[:-1]), axis=1))


def local_mean(values: Array, reach: int) -> Array:
    """Return the moving average of `values` [rows, columns], over `reach` rows to either side."""
    totals = np.vstack([np.zeros_like(values[:1]), np.cumsum(values, axis=0)])
    rows = np.arange(len(values))
    first, stop = np.maximum(rows - reach, 0), np.minimum(rows + reach + 1, len(values))
    return (totals[stop] - totals[first]) / (stop - first)[:, None]


def _unit(chroma: Array) -> Array:
    roots = np.sqrt(np.maximum(chroma, 0)) + 0.05  # so that silence has a direction
    return roots / np.linalg.norm(roots, axis=1, keepdims=True)


def chord_indices(starts: Array) -> Array:
    """Return the index of each note's chord, given the sorted onsets in seconds."""
    indices, index, first, last = [], -1, -np.inf, -np.inf
    for start in starts.tolist():
        if start - last > _GAP_S or start - first > _SPREAD_S:
            index, first = index + 1, start
        indices.append(index)
        last = start
    return np.array(indices)


def _bass_durations(times: Array, lowest: Array) -> Array:
    """Return the log of each bass note's duration in seconds.

    A bass lasts until a later chord reaches down to a major third above it, or lower.
    """
    ahead = np.minimum(np.arange(len(times))[:, None] + np.arange(1, _AHEAD + 1), len(times) - 1)
    is_next_bass = lowest[ahead] <= lowest[:, None] + 4
    is_next_bass[:, -1] = True
    waits = times[ahead[np.arange(len(times)), is_next_bass.argmax(axis=1)]] - times
    waits[-1] = np.inf
    return np.log(np.clip(waits, 0.05, 3))
