"""What can be said of the notes once the music is known to be a single line.

Each note ends when the next one starts, however long the room holds it. And the line's own pitch
curve is clear, so a note is named by where it settles, and not by where it began. The
curve also shows the notes that were slid into with no onset.
"""

from bisect import bisect
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array, runs
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.onsets import ROW_SPAN, sort_keys

_LINE, _ALONE = 0.7, 0.8  # the least mean of `Onset.line`, and share of onsets outside chords
_TOGETHER_S, _TWIN_FRAMES = 0.06, 3
_DOUBLE_STOP = 0.8  # the confidence at which the lesser of two notes that start together stays
# A room hides short gaps between notes. These are the steepest decays of a live and of a dry room,
# and the longest gap that is taken for legato in each.
_ROOM_DECAYS, _HIDDEN_GAPS_S = (2.3, 3.0), (0.1, 0.0)
_NEAR = 1.5  # semitones from a note's key, within which the curve is that note's
_SCOOP_S, _SCOOP_SHARE = 0.1, 0.3  # the first part of a note, whichever is shorter
_FEWEST_FRAMES = 3
_LOUD, _STEADY = 0.3, 0.8  # of the loud frames' level; semitones between the quartiles
_ECHO = 0.7  # semitones from the last note, within which a stretch is only its echo
_UNSTRUCK_FRAMES = 10
_UNSTRUCK_CONFIDENCE = 0.4  # set, not fitted: no network has judged such a note
# The prior over a line's tuning: singers are more often flat than sharp.
_PRIOR_SEMITONES, _PRIOR_NOTES = -0.18, 15


class Melody(NamedTuple):
    """The predominant pitch of a recording, each [frames]."""

    times: Array  # seconds
    pitches: Array  # fractional MIDI numbers
    levels: Array  # against the recording's loudness


def without_twins(onsets: Array) -> Array:
    """A vibrato may strike two neighbouring keys. Where notes come in lines, the likelier stays.

    `onsets` are ONSET records, by row and time.
    """
    keys = sort_keys(onsets)
    above = np.searchsorted(keys, keys + ROW_SPAN - _TWIN_FRAMES).clip(max=len(keys) - 1)
    lower = np.flatnonzero(np.abs(keys[above] - keys - ROW_SPAN) < _TWIN_FRAMES)
    pairs = np.stack([lower, above[lower]])
    lesser, greater = np.take_along_axis(pairs, onsets["probability"][pairs].argsort(0), axis=0)
    return np.delete(onsets, lesser[onsets["line"][greater] > _LINE])


def is_single_line(onsets: Array) -> bool:
    """Whether these accepted ONSET records are those of one voice."""
    if not len(onsets):
        return False
    alone = np.diff(np.sort(onsets["frame"]), prepend=-np.inf) > 3
    return bool(onsets["line"].mean() > _LINE and alone.mean() > _ALONE)


def as_single_line(notes: list[Note], melody: Melody, decays: Array) -> list[Note]:
    """`notes`, which are in order, one at a time and under the names of their settled pitches.

    `decays` are the recording's `steepest_decays`.
    """
    notes = sorted([*notes, *_unstruck(notes, melody)])
    notes = _one_at_a_time(notes, float(np.interp(decays[-1], _ROOM_DECAYS, _HIDDEN_GAPS_S)))
    settled = np.array([_settled_pitch(note, melody) for note in notes])
    # A singer may have drifted from the tuning that the steady peaks gave.
    prior = _PRIOR_NOTES * np.exp(2j * np.pi * _PRIOR_SEMITONES)
    phasor = np.nansum(np.exp(2j * np.pi * settled)) + prior
    names = np.clip(np.round(settled - np.angle(phasor) / (2 * np.pi)), KEYS[0], KEYS[-1])
    return [n if np.isnan(name) else replace(n, pitch=int(name)) for n, name in zip(notes, names)]


def _one_at_a_time(notes: list[Note], bridged_s: float) -> list[Note]:
    """End each note where the next one starts, and close any gap under `bridged_s`.

    Of notes that start together, the most confident stays. Another stays only as a double stop: if
    it is confident, and more than a tone away.
    """
    groups: list[list[Note]] = []
    for note in notes:
        if not groups or note.start - groups[-1][0].start > _TOGETHER_S:
            groups.append([])
        groups[-1].append(note)
    kept = []
    for group, limit in zip(groups, [*(group[0].start for group in groups[1:]), np.inf]):
        best = max(group, key=lambda note: note.confidence or 0)
        for note in group:
            is_apart = abs(note.pitch - best.pitch) > 2
            if note is best or (is_apart and (note.confidence or 0) > _DOUBLE_STOP):
                kept.append(replace(note, end=limit if note.end > limit - bridged_s else note.end))
    return kept


def _settled_pitch(note: Note, melody: Melody) -> float:
    """The median of the curve after any scoop, or NaN if it is not near the note for long."""
    start = note.start + min(_SCOOP_S, _SCOOP_SHARE * (note.end - note.start))
    during = melody.pitches[slice(*np.searchsorted(melody.times, (start, note.end)))]
    offsets = _within_octave(during - note.pitch)
    offsets = offsets[np.abs(offsets) < _NEAR]
    if len(offsets) < max(_FEWEST_FRAMES, len(during) / 2):
        return np.nan
    return note.pitch + float(np.median(offsets))


def _unstruck(notes: list[Note], melody: Melody) -> list[Note]:
    """A note for each loud and steady stretch between `notes`, unless it is the last one's echo."""
    if not notes:
        return []
    times, free = melody.times, melody.levels > _LOUD * np.percentile(melody.levels, 90)
    for note in notes:
        free[slice(*np.searchsorted(times, (note.start, note.end)))] = False
    found, starts = [], [note.start for note in notes]
    for first, stop in runs(free):
        if stop - first < _UNSTRUCK_FRAMES:
            continue
        low, pitch, high = np.percentile(melody.pitches[first:stop], (25, 50, 75))
        before = notes[max(bisect(starts, times[first]) - 1, 0)]
        if high - low < _STEADY and abs(_within_octave(pitch - before.pitch)) > _ECHO:
            start, end = float(times[first]), float(times[stop - 1])
            key = round(np.clip(pitch, KEYS[0], KEYS[-1]))
            found.append(Note(start, end, key, before.velocity, _UNSTRUCK_CONFIDENCE))
    return found


def _within_octave(semitones: Array) -> Array:
    """Folded into -6 to 6, since the curve may be an octave off."""
    return (semitones + 6) % 12 - 6
