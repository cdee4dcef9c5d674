"""Scores; those in percent come from mir_eval. docs/method.md gives the tolerances."""

import warnings
from collections.abc import Sequence

import numpy as np

from pitchprior.core.arrays import Array, decibels
from pitchprior.core.notes import Note, first_frame, piano_roll, pitch_to_hz

ONSET_TOLERANCE_S = 0.05


def frame_scores(reference: Array, estimate: Array) -> dict[str, float]:
    """Multipitch scores of two piano rolls with the same rows and frames."""
    from mir_eval import multipitch

    # Row numbers stand in for MIDI numbers. Equal frames are matched once, which saves minutes.
    columns = np.concatenate([reference, estimate]).T
    _, first, counts = np.unique(
        np.packbits(columns, axis=1), axis=0, return_index=True, return_counts=True
    )
    true, found = ([np.flatnonzero(roll[:, i]) for i in first] for roll in (reference, estimate))
    hits = multipitch.compute_num_true_positives(true, found, window=0.5)
    totals = (counts * multipitch.compute_num_freqs(frames) for frames in (true, found))
    with warnings.catch_warnings(action="ignore"):  # an empty side scores zero
        precision, recall, _ = multipitch.compute_accuracy(counts * hits, *totals)
    return _in_percent(precision, recall)


def note_scores(
    reference: Sequence[Note], estimate: Sequence[Note], *, offsets: bool = False
) -> dict[str, float]:
    """Notes match by pitch and onset, and with `offsets` by their ends too."""
    hits = len(match_notes(reference, estimate, offsets=offsets))
    return _in_percent(hits / max(len(estimate), 1), hits / max(len(reference), 1))


def match_notes(
    reference: Sequence[Note], estimate: Sequence[Note], *, offsets: bool = False
) -> list[tuple[int, int]]:
    """Index pairs of mir_eval's best matching. Pitch by pitch, since its memory is quadratic."""
    from mir_eval import transcription

    pairs = []
    for pitch in {note.pitch for note in reference} & {note.pitch for note in estimate}:
        indices, arguments = [], []
        for notes in (reference, estimate):
            chosen = [i for i, note in enumerate(notes) if note.pitch == pitch]
            intervals = np.array([(notes[i].start, notes[i].end) for i in chosen])
            indices.append(chosen)
            arguments += [intervals, np.full(len(chosen), pitch_to_hz(pitch))]
        matches = transcription.match_notes(
            *arguments, onset_tolerance=ONSET_TOLERANCE_S, offset_ratio=0.2 if offsets else None
        )
        pairs += [(indices[0][i], indices[1][j]) for i, j in matches]
    return pairs


def score_notes(reference: Sequence[Note], estimate: Sequence[Note]) -> dict[str, float]:
    """Frame and note precision, recall and F-measure, over the span of both lists."""
    both = [*reference, *estimate]
    pitches = sorted({note.pitch for note in both}) or [0]
    frames = first_frame(max((note.end for note in both), default=0.0)) + 1
    groups = {
        "frame": frame_scores(*(piano_roll(n, pitches, frames) for n in (reference, estimate))),
        "note": note_scores(reference, estimate),
        "note_offset": note_scores(reference, estimate, offsets=True),
    }
    return {f"{name}_{key}": v for name, scores in groups.items() for key, v in scores.items()}


def si_sdr(reference: Array, estimate: Array) -> float:
    """Scale-invariant signal-to-distortion ratio in dB."""
    reference, estimate = (x.astype(float) - x.mean() for x in (reference, estimate))
    target = reference * (estimate @ reference) / (reference @ reference)
    return float(decibels(target @ target) - decibels(np.sum((estimate - target) ** 2)))


def _in_percent(precision: float, recall: float) -> dict[str, float]:
    from mir_eval.util import f_measure

    scores = {"precision": precision, "recall": recall, "f_measure": f_measure(precision, recall)}
    return {name: 100 * float(value) for name, value in scores.items()}
