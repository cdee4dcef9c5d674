"""Corrects labels that are only partly right, such as those that cover only one hand.

The labels are compared with the generic instrument's transcription. That has errors too, which
calibration is meant to reduce, so no single note is judged. A register's labels are replaced only
where the two disagree far more often than they do on true labels. In that register the generic
instrument's notes serve as pseudo-labels.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from pitchprior.calibration.agreement import OVERTONES, confident_notes, explained
from pitchprior.calibration.time_warp import onset_errors, onset_table
from pitchprior.core.arrays import Array
from pitchprior.core.matching import match_notes
from pitchprior.core.notes import Note, pitch_name
from pitchprior.spectral.clip import shifted

_SAME_ONSET_S = 0.1
# The fractions of a register's notes that may disagree, and how many notes beyond that make a
# fault. The true labels of the calibration and validation recordings stay under these limits.
_UNLABELLED, _IN_OTHER_OCTAVE, _UNHEARD = 0.1, 0.25, 0.6
_EXCESS, _UNHEARD_EXCESS = 6.0, 0.015  # notes, and a share of all labels: soft bass is often missed
# Limits on the median of labelled over transcribed length: if the lengths vary, and if they do not.
_LENGTH_RATIO, _FIXED_LENGTH_RATIO = (1 / 16, 4), (2 / 3, 3 / 2)
_FIXED_SPREAD, _TRIGGER_S, _MIN_LENGTHS = 1.05, 0.06, 20


@dataclass(frozen=True)
class CorrectedLabels:
    """The result of `correct_labels`.

    Attributes:
        notes: the labels that were kept, and the pseudo-labels that were added.
        kept: how many of `notes` are real labels.
        faults: a description of each correction.
    """

    notes: list[Note]
    kept: int
    faults: list[str]


def correct_labels(labels: Sequence[Note], heard: Sequence[Note]) -> CorrectedLabels:
    """Fix the lengths and registers that are wrong in `labels`, already aligned to `heard`."""
    labels = list(labels)
    faults: list[str] = []
    if not (pairs := [(labels[i], heard[j]) for i, j in match_notes(labels, heard)]):
        return CorrectedLabels(labels, len(labels), faults)
    lateness = float(np.median([found.start - label.start for label, found in pairs]))
    heard = shifted(list(heard), -lateness)
    if fault := _wrong_lengths(pairs):
        labels = _with_heard_lengths(labels, heard)
        faults.append(fault)
    while wrong := _wrong_labels(labels, heard):
        is_wrong, fault = wrong
        labels = list(compress(labels, ~is_wrong))
        faults.append(fault)
    notes = labels.copy()
    while missing := _missing_labels(notes, heard):
        notes += [replace(note, velocity=None, confidence=None) for note in missing]
        faults.append(f"{len(missing)} notes {_pitch_span(missing)} are heard, but have no label")
    return CorrectedLabels(sorted(notes, key=lambda note: note.start), len(labels), faults)


def _wrong_lengths(pairs: Sequence[tuple[Note, Note]]) -> str | None:
    """Describe the fault if the lengths in (label, transcribed note) `pairs` are implausible.

    The pedal can make true labels far shorter than the sound, so varied lengths get wide limits.
    """
    labelled, heard = np.array([[n.end - n.start for n in pair] for pair in pairs]).T
    short, long = np.percentile(labelled, (10, 90))
    is_fixed = long < max(_FIXED_SPREAD * short, _TRIGGER_S)
    lowest, highest = _FIXED_LENGTH_RATIO if is_fixed else _LENGTH_RATIO
    if len(pairs) < _MIN_LENGTHS or lowest < np.median(labelled / heard) < highest:
        return None
    return (
        f"the labels' lengths are wrong: a typical one lasts {np.median(labelled):.2f} s, and "
        f"is heard for {np.median(heard):.2f} s"
    )


def _with_heard_lengths(labels: Sequence[Note], heard: Sequence[Note]) -> list[Note]:
    """Give each label its transcribed note's length, or the lower quartile if it has no match."""
    lengths = np.full(len(labels), np.percentile([note.end - note.start for note in heard], 25))
    for label, found in match_notes(labels, heard):
        lengths[label] = heard[found].end - heard[found].start
    return [replace(n, end=n.start + length) for n, length in zip(labels, lengths.tolist())]


def _wrong_labels(labels: Sequence[Note], heard: Sequence[Note]) -> tuple[Array, str] | None:
    """Return a mask of the wrong labels in the worst register and a description, or None."""
    unmatched = list(compress(heard, ~_starts_with(heard, labels)))
    is_unstruck = ~_starts_with(labels, heard)
    is_unheard = ~(explained(labels, heard, (0,)) | explained(labels, unmatched, (-1, 1)))
    tests = {
        f"sound an octave {way}": (
            is_unstruck & _starts_with(shifted(list(labels), semitones=interval), unmatched),
            _IN_OTHER_OCTAVE,
            _EXCESS,
        )
        for way, interval in (("higher", 12), ("lower", -12))
    }
    tests["are not heard"] = is_unheard, _UNHEARD, max(_EXCESS, _UNHEARD_EXCESS * len(labels))
    for verdict, test in tests.items():
        if keys := _worst_register(labels, *test):
            is_wrong = is_unstruck & np.isin([note.pitch for note in labels], keys)
            if wrong := list(compress(labels, is_wrong)):
                return is_wrong, f"{len(wrong)} labels {_pitch_span(wrong)} {verdict}"
    return None


def _missing_labels(labels: Sequence[Note], heard: Sequence[Note]) -> list[Note]:
    """Return the unlabelled transcribed notes of the worst register, if it has too many."""
    is_heard, clear = explained(labels, heard, (0,)), confident_notes(heard)
    confirmed, unheard = list(compress(labels, is_heard)), list(compress(labels, ~is_heard))
    is_explained = (
        explained(clear, labels, (0,))
        | explained(clear, confirmed, OVERTONES)
        | explained(clear, unheard, (-1, 1))  # a singer's note may lie between two keys
    )
    # A transcription that misses many labels also has more false notes.
    usual = _UNLABELLED + len(unheard) / max(len(labels), 1) / 2
    keys = _worst_register(clear, ~is_explained, usual, _EXCESS)
    pitches = [note.pitch for note in labels]
    if len(keys) == 1 and min(pitches, default=128) < keys[0] < max(pitches, default=0):
        return []  # one key amid the others is more likely a resonance
    return [note for note in compress(heard, ~_starts_with(heard, labels)) if note.pitch in keys]


def _worst_register(notes: Sequence[Note], is_bad: Array, usual: float, excess: float) -> range:
    """Return the pitch range with the most bad notes beyond the `usual` fraction.

    The range is empty if it has fewer than `excess` such notes.
    """
    by_key = np.bincount(np.array([note.pitch for note in notes], int), is_bad - usual, 128)
    totals = np.r_[0, by_key.cumsum()]
    gains = totals - np.minimum.accumulate(totals)
    stop = int(gains.argmax())
    return range(int(totals[: stop + 1].argmin()), stop) if gains[stop] >= excess else range(0)


def _starts_with(notes: Sequence[Note], others: Sequence[Note]) -> Array:
    """Return, for each note, whether one of `others` has its pitch and about its onset."""
    own, theirs = onset_table(notes), onset_table(others)
    errors = onset_errors(own[:, 0], own[:, 1], theirs[theirs[:, 0].argsort()])
    return np.abs(errors) < _SAME_ONSET_S


def _pitch_span(notes: Sequence[Note]) -> str:
    pitches = [note.pitch for note in notes]
    return f"from {pitch_name(min(pitches))} to {pitch_name(max(pitches))}"
