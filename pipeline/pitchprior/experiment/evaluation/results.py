"""The last step of a cell: from what training gave to a folder of scores, and their record."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, median, median_low
from typing import Any

import numpy as np

from pitchprior.core.arrays import write_arrays
from pitchprior.core.files import checksum, digest, write_json
from pitchprior.core.notes import first_frame
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import STAND_IN_NOTICE, Dataset
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.evaluation.decide import decided
from pitchprior.experiment.evaluation.score import Rolls, Score, score
from pitchprior.experiment.evaluation.score_beats import beat_scores, librosa_scores
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Output, Trained
from pitchprior.experiment.tracking.record import Record
from pitchprior.io.writers import write_notes
from pitchprior.plots.rolls import cell_figure
from pitchprior.plots.style import save
from pitchprior.scoring import VELOCITY_KEYS, means_over

SHOWN_S = 40  # of a recording, in pictures
_FILES = ("kernels.json", "notes.csv", "piano_roll.png")


def evaluate(
    dataset: Dataset,
    truth: Truth,
    model: Model,
    draws: Sequence[Trained],
    recipe: str,
    folder: Path,
) -> tuple[Record, list[Score]]:
    """Decide and score the notes of each draw and recording, and write the results to `folder`.

    Frame F is the median over the draws. All else is the median draw's, or of an even number the
    lower middle one's. The notes and the picture are those of the first recording; the metrics are
    means over all. The record's settings are those that the outputs were computed with, not
    today's params.yaml.
    """
    scored = [_scores(dataset, truth, model, each.outputs) for each in draws]
    f_measures = [fmean(each.metrics["f_measure"] for each in scores) for scores in scored]
    middle = f_measures.index(median_low(f_measures))
    instrument, scores = draws[middle].instrument, scored[middle]
    learner, first = instrument.about["learner"], scores[0]
    kernels, notes, picture = (folder / name for name in _FILES)
    name = f"{model.name}-{learner}"
    instrument.save(kernels)
    write_notes(notes, first.estimate.notes)
    save(cell_figure(name, _shown(first.rolls)), picture, stand_in=dataset.stand_in)
    write_json(folder / "precision_recall.json", first.precision_recall())
    tallies = (np.array([each.tallies() for each in recording]) for recording in zip(*scored))
    write_arrays(folder / "tallies.npz", {str(i): each for i, each in enumerate(tallies)})

    tests = dataset.recordings[0].tests
    excerpt = tests[model.test]
    test = "whole" if excerpt == tests["whole"] else model.test  # only the paper's has a pair
    params: dict[str, Any] = {
        "learner": learner,
        "model": model.name,
        "recipe": recipe,
        "engine": model.engine,
        "test": test,
        "pitches": len(excerpt.pitches),
        **dataset.settings,
        # The learners' options share one prefix, so that the compare page lines them up.
        "calibration" if instrument.spectral else "kernel": instrument.about["options"],
        **first.estimate.settings,
        "recording": dataset.name,
        "stand_in": dataset.stand_in,
    }
    # Silence has no delay, and not every piece has beats. Velocities need every piece, to compare.
    optional = {key for each in scores for key in each.metrics} - set(VELOCITY_KEYS)
    metrics = means_over([each.metrics for each in scores], optional)
    if published := paper.figure_for(dataset, model.name, learner, model.test):
        metrics["published_f_measure"] = published
    tags = {"data_sha256": dataset.sha256, "stand_in": str(dataset.stand_in).lower()}
    name += f" recipe={recipe}" * (recipe != paths.OURS)
    if dataset.stand_in:
        name, tags["mlflow.note.content"] = f"{name} (stand-in)", STAND_IN_NOTICE
    inference = first.estimate.inference
    series = {"bound": inference.posterior.bound.tolist()} if inference else {}
    if "draws" in params:
        params["draws"] = params["draws"] | {"count": len(draws)}
        series["draw_f_measure"] = f_measures
        metrics["f_measure"] = median(f_measures)
        metrics |= {"f_measure_min": min(f_measures), "f_measure_max": max(f_measures)}
    tested_on = {
        "name": f"{dataset.name}{' stand-in' * dataset.stand_in}, {test}",
        "digest": digest([dataset.sha256, dataset.settings, excerpt, truth.notes])[:16],
    }
    key = digest([params, metrics, series, tags, checksum(kernels), checksum(notes)])
    return Record(name, key, params, metrics, series, tags, _FILES, dataset=tested_on), scores


def _scores(dataset: Dataset, truth: Truth, model: Model, outputs: Sequence[Output]) -> list[Score]:
    scores = [
        score(recording, notes, decided(recording, output, model), model.test)
        for recording, notes, output in zip(dataset.recordings, truth.notes, outputs)
    ]
    for recording, each in zip(dataset.recordings, scores):
        if annotated := truth.beats.get(recording.name):
            each.metrics.update(beat_scores(each.estimate.notes, annotated))
            each.metrics.update(librosa_scores(recording.file, annotated) if recording.file else {})
    return scores


def _shown(rolls: Rolls) -> Rolls:
    """The start of a long recording, and of many pitches only the range that sounds in it."""
    frames = slice(first_frame(SHOWN_S))
    used = (rolls.reference | rolls.estimate)[:, frames].any(axis=1).nonzero()[0]
    rows = slice(used[0], used[-1] + 1) if used.size and len(rolls.pitches) > 24 else slice(None)
    reference, estimate = rolls.reference[rows, frames], rolls.estimate[rows, frames]
    return Rolls(rolls.pitches[rows], reference, estimate, rolls.tested[frames])
