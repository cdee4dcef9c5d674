"""Frame, note, velocity and separation scores. The percentages follow mir_eval's rules."""

import warnings
from collections.abc import Container, Iterable, Mapping, Sequence
from statistics import fmean

import numpy as np

from pitchprior.core.arrays import Array, decibels
from pitchprior.core.labels import Frames, Labels, frame_times
from pitchprior.core.matching import PITCH_TOLERANCE, match_notes
from pitchprior.core.notes import Note

VELOCITY_KEYS = (
    "note_velocity_precision",
    "note_velocity_recall",
    "note_velocity_f_measure",
    "velocity_correlation",
)
_VELOCITY_TOLERANCE = 0.1  # as a fraction of the range of the reference's velocities


def frame_scores(reference: Array, estimate: Array) -> dict[str, float]:
    """Return precision, recall and f_measure in percent, for boolean rolls [pitches, frames]."""
    # Row numbers stand in for MIDI numbers.
    columns = np.concatenate([reference, estimate]).T
    _, first, counts = np.unique(
        np.packbits(columns, axis=1), axis=0, return_index=True, return_counts=True
    )
    true, found = ([np.flatnonzero(roll[:, i]) for i in first] for roll in (reference, estimate))
    return _multipitch(true, found, counts)


def counted_frame_scores(reference: Array, estimate: Array) -> dict[str, float]:
    """Compute `frame_scores` by direct counting, which is fast enough for a threshold sweep."""
    hits = np.count_nonzero(reference & estimate)
    return _in_percent(*(hits / max(np.count_nonzero(roll), 1) for roll in (estimate, reference)))


def frame_errors(reference: Array, estimate: Array) -> dict[str, float]:
    """Return mir_eval's multipitch accuracy and total_error in percent, for two boolean rolls."""
    hits, true, found = (roll.sum(axis=0) for roll in (reference & estimate, reference, estimate))
    return {
        "accuracy": float(100 * hits.sum() / max((true + found - hits).sum(), 1)),
        "total_error": float(100 * (np.maximum(true, found) - hits).sum() / max(true.sum(), 1)),
    }


def confidence_counts(reference: Array, confidences: Array) -> Array:
    """Tally a roll of confidences into rows of (confidence, entries, entries that are true)."""
    is_found = confidences > 0
    levels, ranks = np.unique(confidences[is_found], return_inverse=True)
    counts = (np.bincount(ranks, weights, len(levels)) for weights in (None, reference[is_found]))
    silent = 0, np.count_nonzero(~is_found), np.count_nonzero(reference & ~is_found)
    return np.vstack([silent, np.column_stack([levels, *counts])])


def average_precision(pieces: Iterable[Array]) -> float:
    """Return the average precision in percent, pooling the pieces' `confidence_counts`."""
    confidences, *counts = np.vstack(list(pieces)).T
    ranks = np.unique(-confidences, return_inverse=True)[1]
    entries, true = (np.bincount(ranks, each) for each in counts)
    return float(100 * true @ (true.cumsum() / entries.cumsum().clip(1)) / max(true.sum(), 1))


def _multipitch(true: list[Array], found: list[Array], counts: Array) -> dict[str, float]:
    """Score distinct pairs of frames, weighted by how often each occurs, which saves minutes."""
    from mir_eval import multipitch

    hits = multipitch.compute_num_true_positives(true, found, window=PITCH_TOLERANCE)
    totals = (counts * multipitch.compute_num_freqs(frames) for frames in (true, found))
    with warnings.catch_warnings(action="ignore"):  # an empty side scores zero
        precision, recall, _ = multipitch.compute_accuracy(counts * hits, *totals)
    return _in_percent(precision, recall)


def note_scores(
    reference: Sequence[Note], estimate: Sequence[Note], *, offsets: bool = False
) -> dict[str, float]:
    """Return the note precision, recall and f_measure in percent.

    A note matches within 50 cents and an onset error of 50 ms. With `offsets`, its end must also
    lie within 50 ms or a fifth of the reference note's length, whichever is larger.
    """
    hits = len(match_notes(reference, estimate, offsets=offsets))
    return _in_percent(hits / max(len(estimate), 1), hits / max(len(reference), 1))


def velocity_scores(
    reference: Sequence[Note], estimate: Sequence[Note], *, offsets: bool = False
) -> dict[str, float]:
    """Return the scores in VELOCITY_KEYS that are defined. Both sides must have velocities.

    The note scores are those of mir_eval.transcription_velocity without offsets, in percent. The
    correlation is Pearson's, from -1 to 1, over the notes that match in pitch and onset. With
    `offsets`, only the note scores are returned, as note_offset_velocity_recall and so on.
    """
    # An estimate of one note or none is still scored, so that a mean does not skip a bad piece.
    if len(reference) < 2 or not (_has_velocities(reference) and _has_velocities(estimate)):
        return {}
    true, found = (np.array([n.velocity for n in side], float) for side in (reference, estimate))
    pairs = np.array(match_notes(reference, estimate, offsets=offsets), int).reshape(-1, 2)
    # These are mir_eval's steps after its dense matching. It regresses the velocities over the
    # whole piece, so it cannot be called group by group.
    true, found = ((true - true.min()) / max(np.ptp(true), 1))[pairs[:, 0]], found[pairs[:, 1]]
    slope, intercept = np.linalg.lstsq(np.c_[found, np.ones(len(found))], true, rcond=None)[0]
    hits = np.count_nonzero(np.abs(slope * found + intercept - true) < _VELOCITY_TOLERANCE)
    percents = _in_percent(hits / max(len(estimate), 1), hits / len(reference))
    prefix = "note_offset_velocity" if offsets else "note_velocity"
    scores = {f"{prefix}_{key}": value for key, value in percents.items()}
    if not offsets and len(pairs) and np.ptp(true) and np.ptp(found):
        scores["velocity_correlation"] = float(np.corrcoef(true, found)[0, 1])
    return scores


def _has_velocities(notes: Sequence[Note]) -> bool:
    """Return whether the velocities are real. A constant one is taken for a MIDI default."""
    values = {note.velocity for note in notes}
    return None not in values and (len(values) > 1 or len(notes) < 2)


def score_labels(reference: Labels, estimate: Labels) -> dict[str, float]:
    """Return the frame scores, plus the note and velocity scores that both sides allow."""
    true, found = reference.content, estimate.content
    groups = {"frame_": unrounded_frame_scores(reference, estimate)}
    if not isinstance(true, Frames) and not isinstance(found, Frames):
        groups["note_"] = note_scores(true, found)
        groups["note_offset_"] = note_scores(true, found, offsets=True)
        groups[""] = velocity_scores(true, found)
    return {prefix + key: v for prefix, scores in groups.items() for key, v in scores.items()}


def unrounded_frame_scores(reference: Labels, estimate: Labels) -> dict[str, float]:
    """Compute `frame_scores` for labels whose pitches may be fractional, matched within 50 cents.

    A frame-level reference is scored at its own times, and a reference of notes every 10 ms.
    """
    sides = true, _ = reference.content, estimate.content
    times = (
        true.times if isinstance(true, Frames) else frame_times(max(reference.end, estimate.end))
    )
    first, second = (x.at(times) if isinstance(x, Frames) else Frames.of(x, times) for x in sides)
    pairs, counts = np.unique(
        first.indices * len(second.chords) + second.indices, return_counts=True
    )
    true_chords, found_chords = (
        [np.array(side.chords[index], float) for index in indices]
        for side, indices in zip((first, second), np.divmod(pairs, len(second.chords)))
    )
    return _multipitch(true_chords, found_chords, counts)


def means_over(
    pieces: Sequence[Mapping[str, float]], optional: Container[str] = ()
) -> dict[str, float]:
    """Average each score over the pieces, leaving out any score that some piece does not have.

    An `optional` score is kept, and averaged over the pieces that have it.
    """
    keys = dict.fromkeys(key for each in pieces for key in each)
    values = {key: [each[key] for each in pieces if key in each] for key in keys}
    return {k: fmean(v) for k, v in values.items() if k in optional or len(v) == len(pieces)}


def si_sdr(reference: Array, estimate: Array) -> float:
    """Return the scale-invariant signal-to-distortion ratio of an estimated waveform, in dB."""
    reference, estimate = (x.astype(float) - x.mean() for x in (reference, estimate))
    target = reference * (estimate @ reference) / (reference @ reference)
    return float(decibels(target @ target) - decibels(np.sum((estimate - target) ** 2)))


def _in_percent(precision: float, recall: float) -> dict[str, float]:
    from mir_eval.util import f_measure

    scores = {"precision": precision, "recall": recall, "f_measure": f_measure(precision, recall)}
    return {name: 100 * float(value) for name, value in scores.items()}
