"""Labels that are right in part, such as those of one hand, made safe to learn from.

The witness is the generic instrument's transcription. It errs too, and calibration is there to
correct that. So no single note is judged. A register is set aside only where the two disagree far
more often than they do on true labels. There the witness stands in, which teaches nothing new.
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
# The shares of a register's notes that may disagree, and by how many notes more it must do so.
# On the true labels of the calibration and validation recordings, the excess stays under these.
_UNLABELLED, _IN_OTHER_OCTAVE, _UNHEARD = 0.1, 0.25, 0.6
_EXCESS, _UNHEARD_EXCESS = 6.0, 0.015  # the second is of all labels: soft bass notes go unheard
# Of a label's length to the heard one: the median where the labels vary, and where they do not.
_LENGTH_RATIO, _FIXED_LENGTH_RATIO = (1 / 16, 4), (2 / 3, 3 / 2)
_FIXED_SPREAD, _TRIGGER_S, _MIN_LENGTHS = 1.05, 0.06, 20


@dataclass(frozen=True)
class CorrectedLabels:
    """Notes to learn from.

    Attributes:
        notes: the labels that are kept, and the heard notes that stand in for others.
        kept: how many of them are labels.
        faults: a sentence on each thing that was set aside.
    """

    notes: list[Note]
    kept: int
    faults: list[str]


def correct_labels(labels: Sequence[Note], heard: Sequence[Note]) -> CorrectedLabels:
    """`labels` must be aligned to the `heard` notes, in time and in key."""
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
    """A pedal makes true labels far shorter than what is heard, but not all alike."""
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
    """A label that is not heard gets the length of a typical soft note."""
    lengths = np.full(len(labels), np.percentile([note.end - note.start for note in heard], 25))
    for label, found in match_notes(labels, heard):
        lengths[label] = heard[found].end - heard[found].start
    return [replace(n, end=n.start + length) for n, length in zip(labels, lengths.tolist())]


def _wrong_labels(labels: Sequence[Note], heard: Sequence[Note]) -> tuple[Array, str] | None:
    """Which labels of the worst register are not heard, if it is at fault, and a sentence."""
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
    """The heard notes of the worst register that have no label, if it is at fault."""
    is_heard, clear = explained(labels, heard, (0,)), confident_notes(heard)
    confirmed, unheard = list(compress(labels, is_heard)), list(compress(labels, ~is_heard))
    is_explained = (
        explained(clear, labels, (0,))
        | explained(clear, confirmed, OVERTONES)
        | explained(clear, unheard, (-1, 1))  # a singer's note may lie between two keys
    )
    # Where the witness misses many labels, it also makes up more notes.
    usual = _UNLABELLED + len(unheard) / max(len(labels), 1) / 2
    keys = _worst_register(clear, ~is_explained, usual, _EXCESS)
    pitches = [note.pitch for note in labels]
    if len(keys) == 1 and min(pitches, default=128) < keys[0] < max(pitches, default=0):
        return []  # one key amid the others is more likely a resonance
    return [note for note in compress(heard, ~_starts_with(heard, labels)) if note.pitch in keys]


def _worst_register(notes: Sequence[Note], is_bad: Array, usual: float, excess: float) -> range:
    """The keys on which most notes are bad beyond the `usual` share. Empty if under `excess`."""
    by_key = np.bincount(np.array([note.pitch for note in notes], int), is_bad - usual, 128)
    totals = np.r_[0, by_key.cumsum()]
    gains = totals - np.minimum.accumulate(totals)
    stop = int(gains.argmax())
    return range(int(totals[: stop + 1].argmin()), stop) if gains[stop] >= excess else range(0)


def _starts_with(notes: Sequence[Note], others: Sequence[Note]) -> Array:
    """Whether one of `others` starts with each note, on its key."""
    own, theirs = onset_table(notes), onset_table(others)
    errors = onset_errors(own[:, 0], own[:, 1], theirs[theirs[:, 0].argsort()])
    return np.abs(errors) < _SAME_ONSET_S


def _pitch_span(notes: Sequence[Note]) -> str:
    pitches = [note.pitch for note in notes]
    return f"from {pitch_name(min(pitches))} to {pitch_name(max(pitches))}"
