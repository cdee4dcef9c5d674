"""Scoring one recording's estimated notes against its true notes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.labels import Labels
from pitchprior.core.notes import FRAME_S, Note, first_frame, piano_roll
from pitchprior.core.spectral_terms import KEYS
from pitchprior.experiment.data.dataset import Recording
from pitchprior.experiment.models.outputs import Estimate
from pitchprior.plots.rolls import Rolls
from pitchprior.scoring import (
    average_precision,
    confidence_counts,
    counted_frame_scores,
    frame_errors,
    frame_scores,
    match_notes,
    note_scores,
    si_sdr,
    unrounded_frame_scores,
    velocity_scores,
)

_CURVE_THRESHOLDS_DB = np.arange(-80.0, 0.0).tolist()
_CURVE_CONFIDENCES = np.round(np.arange(0, 1, 0.05), 2).tolist()


@dataclass(frozen=True, eq=False)
class Score:
    """One recording's estimate and its scores. F-measures and other rates are in percent."""

    estimate: Estimate
    truth: list[Note]  # the true notes within the test
    found: list[Note]  # the estimated notes that are scored
    rolls: Rolls
    metrics: dict[str, float]
    confidence_counts: Array | None  # only for whole pieces; gives the average precision

    def precision_recall(self) -> list[dict[str, float]]:
        """Return the precision-recall curve of a threshold on the level, or else on confidence."""
        rolls, estimate = self.rolls, self.estimate
        if estimate.inference and estimate.levels is not None:
            values = np.full(rolls.reference.shape, -np.inf)
            values[np.isin(rolls.pitches, estimate.inference.pitches)] = estimate.levels
            key, thresholds = "threshold_db", _CURVE_THRESHOLDS_DB
        else:
            values = _confidences(rolls, estimate.notes)
            key, thresholds = "confidence", _CURVE_CONFIDENCES
        reference, values = rolls.reference[:, rolls.tested], values[:, rolls.tested]
        return [
            {key: threshold, **counted_frame_scores(reference, values > threshold)}
            for threshold in thresholds
            if (values > threshold).any()
        ]

    def tallies(self) -> Array:
        """Count the correct, true and estimated frames and notes over time: [2, 3, frames].

        The first axis is (frames, notes). A note counts in the frame in which it starts.
        """
        rolls, notes = self.rolls, self.found
        hits = [self.truth[index] for index, _ in match_notes(self.truth, notes)]
        frames = len(rolls.tested)
        starts = (
            [min(int(n.start / FRAME_S), frames - 1) for n in each]
            for each in (hits, self.truth, notes)
        )
        layers = rolls.reference & rolls.estimate, rolls.reference, rolls.estimate
        counts = [np.bincount(np.array(each, int), minlength=frames) for each in starts]
        return np.array([[layer.sum(axis=0) for layer in layers], counts], np.int16)

    def outcomes(self) -> Array:
        """Return a (confidence, is correct) record for each note that has a confidence."""
        notes = self.found
        hits = {index for _, index in match_notes(self.truth, notes)}
        known = [(n.confidence, i in hits) for i, n in enumerate(notes) if n.confidence is not None]
        return np.array(known, "float64,bool")


def score(recording: Recording, truth: Sequence[Note], estimate: Estimate, test: str) -> Score:
    """Score `estimate` on the excerpt that `test` names: "pair" or "whole"."""
    rolls = rolls_of(recording, truth, estimate.notes, test)
    tested, true_notes = rolls.tested, _within(truth, rolls.tested)
    reference, found = rolls.reference[:, tested], rolls.estimate[:, tested]
    notes = _scored(estimate.notes, truth, tested) if recording.unscored else estimate.notes
    groups = {"": frame_scores(reference, found)}
    if any(note.pitch % 1 for note in true_notes):  # a piano roll would have to round them
        groups[""] = unrounded_frame_scores(Labels(true_notes), Labels(notes))
    chords = ~recording.mask(recording.known)[tested]
    if recording.isolated and reference[:, chords].any():
        groups["chords_"] = frame_scores(reference[:, chords], found[:, chords])
    groups["note_"] = note_scores(true_notes, notes)
    groups["note_offset_"] = note_scores(true_notes, notes, offsets=True)
    metrics = {prefix + key: v for prefix, scores in groups.items() for key, v in scores.items()}
    metrics |= velocity_scores(true_notes, notes)
    all_on = np.ones_like(reference) & reference.any(axis=1, keepdims=True)
    metrics["all_on_f_measure"] = frame_scores(reference, all_on)["f_measure"]
    counts = None
    if len(recording.tests[test].pitches) == len(KEYS):  # further metrics usual for whole pieces
        metrics |= velocity_scores(true_notes, notes, offsets=True)
        metrics |= frame_errors(reference, found)
        counts = confidence_counts(reference, _confidences(rolls, estimate.notes)[:, tested])
        metrics["average_precision"] = average_precision([counts])
    return Score(estimate, true_notes, notes, rolls, metrics | estimate.figures, counts)


def rolls_of(
    recording: Recording, truth: Sequence[Note], notes: Sequence[Note], test: str
) -> Rolls:
    """Make the true and estimated rolls. A true pitch outside the test's list is all misses."""
    excerpt = recording.tests[test]
    truth = [replace(note, pitch=round(note.pitch)) for note in truth]
    excerpt_frames = recording.mask(excerpt.spans)
    tested = excerpt_frames & ~recording.mask(recording.unscored)
    pitches = sorted({*excerpt.pitches, *(note.pitch for note in _within(truth, excerpt_frames))})
    reference, estimate = (piano_roll(n, pitches, len(tested)) & tested for n in (truth, notes))
    return Rolls(pitches, reference, estimate, tested)


def separation_scores(sources: Mapping[int, Array], stems: Mapping[int, Array]) -> dict[str, float]:
    """Return SI-SDR in dB by pitch, and its "mean". Without stems, the result is empty."""
    scores = {str(pitch): si_sdr(stem, sources[pitch]) for pitch, stem in stems.items()}
    return scores | {"mean": float(np.mean(list(scores.values())))} if scores else {}


def _confidences(rolls: Rolls, notes: Sequence[Note]) -> Array:
    """Make a piano roll of the notes' confidences. A note without a confidence counts as 1."""
    values = np.zeros(rolls.reference.shape)
    for note in notes:
        span = slice(first_frame(note.start), first_frame(note.end))
        values[rolls.pitches.index(note.pitch), span] = note.confidence or 1
    return values


def _scored(notes: Sequence[Note], truth: Sequence[Note], tested: Array) -> list[Note]:
    """Select the notes within the test. A matched note is placed by the onset of its label."""
    labels = {found: truth[true] for true, found in match_notes(truth, notes)}
    return [note for i, note in enumerate(notes) if _within([labels.get(i, note)], tested)]


def _within(notes: Sequence[Note], tested: Array) -> list[Note]:
    return [note for note in notes if tested[min(int(note.start / FRAME_S), len(tested) - 1)]]
