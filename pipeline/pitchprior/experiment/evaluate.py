"""One cell's notes and scores."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_dilation

from pitchprior.core.arrays import Array
from pitchprior.core.notes import FRAME_S, Note, first_frame, piano_roll
from pitchprior.decision import find_notes, fit_threshold, frame_levels
from pitchprior.experiment.config import Config
from pitchprior.experiment.recording import Recording, Truth
from pitchprior.experiment.train import Trained
from pitchprior.io.audio import RATE
from pitchprior.scoring import frame_scores, note_scores, si_sdr

_SILENCE_FRAMES = 25  # around an isolated note, from which the threshold learns its edges
_CURVE_THRESHOLDS_DB = np.arange(-80.0, 0.0)


@dataclass(frozen=True, eq=False)
class Rolls:
    """Piano rolls, [pitches, frames], and the frames that the cell is tested on."""

    pitches: list[int]
    reference: Array
    estimate: Array
    tested: Array


@dataclass(frozen=True, eq=False)
class Evaluation:
    notes: list[Note]
    rolls: Rolls
    levels: Array  # dB against each pitch's isolated note, [pitches, frames]
    metrics: dict[str, float]

    def precision_recall(self) -> list[dict[str, float]]:
        """The trade-off of a plain threshold on the level, without the rule's other parts."""
        reference, levels = (x[:, self.rolls.tested] for x in (self.rolls.reference, self.levels))
        return [
            {"threshold_db": threshold, **frame_scores(reference, levels > threshold)}
            for threshold in _CURVE_THRESHOLDS_DB.tolist()
            if (levels > threshold).any()
        ]


def rolls_of(notes: list[Note], recording: Recording, truth: Truth, config: Config) -> Rolls:
    test = recording.tests[config.models[config.model].test]
    frames = first_frame(len(recording.samples) / RATE)
    tested = piano_roll([Note(start, stop, 0) for start, stop in test.spans], [0], frames)[0]
    reference, estimate = (piano_roll(n, test.pitches, frames) for n in (truth.notes, notes))
    return Rolls(test.pitches, reference & tested, estimate & tested, tested)


def evaluate(recording: Recording, truth: Truth, trained: Trained, config: Config) -> Evaluation:
    pitches = trained.pitches
    empty = rolls_of([], recording, truth, config)
    tested, frames = empty.tested, len(empty.tested)

    alone = piano_roll(recording.isolated, pitches, frames)
    mixture = _levels(recording.samples, frames)
    peaks = np.array([mixture[row].max() for row in alone])
    levels = _levels(trained.posterior.sources, frames) - peaks[:, None]
    silent = tested & ~empty.reference.any(axis=0)
    known = binary_dilation(alone.any(axis=0), iterations=_SILENCE_FRAMES, mask=silent)
    threshold = fit_threshold(levels, pitches, alone, known, config.decision)
    notes = find_notes(np.where(tested, levels, -np.inf), pitches, threshold, config.decision)

    rolls = rolls_of(notes, recording, truth, config)
    reference, estimate = rolls.reference[:, tested], rolls.estimate[:, tested]
    metrics = frame_scores(reference, estimate)
    chords = ~known[tested]
    if reference[:, chords].any():
        scores = frame_scores(reference[:, chords], estimate[:, chords])
        metrics |= {f"chords_{name}": value for name, value in scores.items()}
    true_notes = [
        note
        for note in truth.notes
        if note.pitch in pitches and tested[min(int(note.start / FRAME_S), frames - 1)]
    ]
    metrics["note_f_measure"] = note_scores(true_notes, notes)["f_measure"]
    metrics["all_on_f_measure"] = frame_scores(reference, np.ones_like(reference))["f_measure"]
    metrics["threshold_db"] = threshold
    return Evaluation(notes, rolls, levels, metrics)


def separation_scores(sources: dict[int, Array], truth: Truth) -> dict[str, float]:
    """SI-SDR in dB by pitch, and their "mean". Empty where there are no stems."""
    scores = {str(pitch): si_sdr(stem, sources[pitch]) for pitch, stem in truth.stems.items()}
    return scores | {"mean": float(np.mean(list(scores.values())))} if scores else {}


def _levels(samples: Array, frames: int) -> Array:
    padding = [(0, 0)] * (samples.ndim - 1) + [(0, round(FRAME_S * RATE))]
    return frame_levels(np.pad(samples, padding), RATE)[..., :frames]
