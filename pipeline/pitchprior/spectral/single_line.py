"""Post-processing for monophonic music, which is called a single line here.

Each note ends when the next one starts, however long it reverberates. The pitch curve is reliable
too, so each note takes the pitch on which it settles, not the one on which it began.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.monophony import one_at_a_time
from pitchprior.core.notes import Note
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.onsets import ROW_SPAN, sort_keys

LINE, _ALONE = 0.7, 0.8  # the least mean of ONSET's "line", and share of onsets outside chords
_TWIN_FRAMES = 5
_DOUBLE_STOP = 0.9  # the confidence above which a second, simultaneous note is kept
# Reverberation hides short gaps between notes. These are the steepest decays of a reverberant and
# of a dry room, and the longest gap that counts as legato in each.
_ROOM_DECAYS, _HIDDEN_GAPS_S = (2.3, 3.0), (0.1, 0.0)
_NEAR = 1.5  # semitones; the curve belongs to a note while it is this near its pitch
_SCOOP_S, _SCOOP_SHARE = 0.1, 0.3  # the skipped start of a note: the shorter of the two
_MIN_FRAMES = 3
# The prior over a line's tuning: singers are more often flat than sharp.
_PRIOR_SEMITONES, _PRIOR_NOTES = -0.18, 15
_AGREEMENT = (0.65, 0.85)  # as the notes' tunings agree better, the prior fades from 1 to 0


class Melody(NamedTuple):
    """The predominant pitch curve of a recording. Both fields are [frames]."""

    times: Array  # seconds
    pitches: Array  # fractional MIDI numbers


def with_twins_joined(onsets: Array) -> Array:
    """Merge simultaneous onsets a semitone apart in monophonic music, summing their probability.

    A pitch between two keys splits its probability between them, and the likelier key takes it all.
    `onsets` are ONSET records, sorted by row and time.
    """
    keys = sort_keys(onsets)
    above = np.searchsorted(keys, keys + ROW_SPAN - _TWIN_FRAMES).clip(max=len(keys) - 1)
    lower = np.flatnonzero(np.abs(keys[above] - keys - ROW_SPAN) < _TWIN_FRAMES)
    pairs = np.stack([lower, above[lower]])
    lesser, greater = np.take_along_axis(pairs, onsets["probability"][pairs].argsort(0), axis=0)
    in_line, joined = onsets["line"][greater] > LINE, onsets.copy()
    np.add.at(joined["probability"], greater[in_line], onsets["probability"][lesser[in_line]])
    joined["probability"] = joined["probability"].clip(max=1)
    return np.delete(joined, lesser[in_line])


def is_single_line(onsets: Array) -> bool:
    """Return whether these accepted ONSET records come from monophonic music."""
    if not len(onsets):
        return False
    alone = np.diff(np.sort(onsets["frame"]), prepend=-np.inf) > 3
    return bool(onsets["line"].mean() > LINE and alone.mean() > _ALONE)


def as_single_line(notes: list[Note], melody: Melody, decays: Array) -> list[Note]:
    """Reduce `notes` to a monophonic line at its settled pitches, followed by any double stops.

    `decays` are the recording's `steepest_decays`.
    """
    line = one_at_a_time(notes)
    kept = {(note.start, note.pitch) for note in line}
    sure = (note for note in notes if (note.confidence or 0) > _DOUBLE_STOP)
    double_stops = [note for note in sure if (note.start, note.pitch) not in kept]
    return _renamed(_bridged(line, decays), melody) + double_stops


def _bridged(line: list[Note], decays: Array) -> list[Note]:
    """Close the gaps between notes that the room's reverberation would hide."""
    hidden_s = np.interp(decays[-1], _ROOM_DECAYS, _HIDDEN_GAPS_S)
    joined = [
        replace(a, end=b.start) if b.start - a.end < hidden_s else a for a, b in pairwise(line)
    ]
    return joined + line[-1:]


def _renamed(line: list[Note], melody: Melody) -> list[Note]:
    """Give each note the pitch on which it settles, rounded in the line's own tuning.

    A singer's tuning may differ from the one that was measured on the steady spectral peaks.
    """
    settled = np.array([_settled_pitch(note, melody) for note in line])
    phasors = np.exp(2j * np.pi * settled[np.isfinite(settled)])
    agreement = abs(phasors.sum()) / max(len(phasors), 1)
    prior_weight = np.interp(agreement, _AGREEMENT, (1, 0))
    expected = prior_weight * _PRIOR_SEMITONES  # the tuning lies within half a semitone of it
    resultant = phasors.sum() * np.exp(-2j * np.pi * expected) + prior_weight * _PRIOR_NOTES
    tuning = expected + np.angle(resultant) / (2 * np.pi)
    names = np.clip(np.round(settled - tuning), KEYS[0], KEYS[-1])
    return [n if np.isnan(name) else replace(n, pitch=int(name)) for n, name in zip(line, names)]


def _settled_pitch(note: Note, melody: Melody) -> float:
    """Return the curve's median after any scoop, or NaN if the curve is seldom near the note."""
    start = note.start + min(_SCOOP_S, _SCOOP_SHARE * (note.end - note.start))
    during = melody.pitches[slice(*np.searchsorted(melody.times, (start, note.end)))]
    offsets = (during - note.pitch + 6) % 12 - 6  # the curve may be an octave off
    offsets = offsets[np.abs(offsets) < _NEAR]
    if len(offsets) < max(_MIN_FRAMES, len(during) / 2):
        return np.nan
    return note.pitch + float(np.median(offsets))
