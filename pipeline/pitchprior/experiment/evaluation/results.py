"""The last step of a cell: scoring the model's outputs, and writing the results and a record."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, median, median_low
from typing import Any

from pitchprior.core.arrays import array_writer
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.files import checksum, digest, write_json
from pitchprior.core.instrument import Instrument
from pitchprior.core.notes import Note, first_frame
from pitchprior.experiment.data.dataset import Dataset, Recording
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.evaluation.decide import decided
from pitchprior.experiment.evaluation.package import write_model
from pitchprior.experiment.evaluation.recordings import DETAILS, TABLE, Summary, write_recordings
from pitchprior.experiment.evaluation.score import Score, score
from pitchprior.experiment.evaluation.score_beats import beat_scores, librosa_scores
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Trained
from pitchprior.experiment.tracking.record import MODEL, Record
from pitchprior.experiment.tracking.run_names import run_name
from pitchprior.io.writers import write_notes
from pitchprior.plots.rolls import Rolls, cell_figure
from pitchprior.plots.style import save
from pitchprior.review.page import LONGEST_S, write_page

SHOWN_S = 40  # figures show this many seconds from the start of a recording
_LOGGED = ("kernels.json", "notes.csv", "piano_roll.png", "review.html")
_CURVE, TALLIES = "precision_recall.json", "tallies.npz"
# The files that `evaluate` writes beside the model, and its folder for each recording's notes.
FILES, NOTES = (*_LOGGED, _CURVE, TALLIES, TABLE, DETAILS), "notes"


def evaluate(
    dataset: Dataset,
    truth: Truth,
    model: Model,
    draws: Sequence[Trained],
    recipe: str,
    folder: Path,
) -> tuple[Record, Score]:
    """Decide and score the notes of each run and recording, and write the results to `folder`.

    Frame F is the median over the repeated runs. Everything else comes from the median run, or the
    lower middle one of an even number. Metrics are means over the recordings, while notes.csv and
    the figure show the first recording. The record holds the settings that produced the outputs,
    even if params.yaml has changed since. Returns the record, and the first recording's score.
    """
    firsts, scored = _scored(dataset, truth, model, draws, folder / TALLIES)
    f_measures = [fmean(each.metrics["f_measure"] for each in summaries) for summaries in scored]
    middle = f_measures.index(median_low(f_measures))
    (instrument, outputs), first, summaries = draws[middle], firsts[middle], scored[middle]
    learner = instrument.about["learner"]
    kernels, notes, picture, page = (folder / name for name in _LOGGED)
    refined = first.estimate.kernels  # the logged model refines them anew on each recording
    (Instrument(refined, instrument.about) if refined else instrument).save(kernels)
    write_notes(notes, first.estimate.notes)
    save(cell_figure(f"{model.name}-{learner}", _shown(first.rolls)), picture)
    _write_review(page, dataset, first.estimate.notes, truth.notes[0], model.test)
    write_json(folder / _CURVE, first.precision_recall())
    metrics = write_recordings(folder, dataset, summaries)
    if is_set := len(outputs) > 1:
        for recording, output in zip(dataset.recordings, outputs):
            path = folder / NOTES / f"{Path(recording.name).stem}.csv"
            write_notes(path, decided(recording, output, model).notes, transcribed=True)

    tests = dataset.recordings[0].tests
    excerpt = tests[model.test]
    test = "whole" if excerpt == tests["whole"] else model.test  # other sets have no "pair"
    params: dict[str, Any] = {
        "learner": learner,
        "model": model.name,
        "recipe": recipe,
        "engine": model.engine,
        "test": test,
        "pitches": len(excerpt.pitches),
        **dataset.settings,
        # The learners' options share one prefix, so that MLflow's comparison lines them up.
        "calibration" if instrument.spectral else "kernel": instrument.about["options"],
        **first.estimate.settings,
        "recording": dataset.name,
    }
    if published := paper.figure_for(dataset, model.name, learner, model.test):
        metrics["published_f_measure"] = published
    tags = {"data_sha256": dataset.sha256}
    inference = first.estimate.inference
    series = {"bound": inference.posterior.bound.tolist()} if inference else {}
    if "draws" in params:
        params["draws"] = params["draws"] | {"count": len(draws)}
        series["draw_f_measure"] = f_measures
        metrics["f_measure"] = median(f_measures)
        metrics |= {"f_measure_min": min(f_measures), "f_measure_max": max(f_measures)}
    labels = [digest(each) for each in truth.notes] if is_set else list(truth.notes)
    tested_on = {
        "name": f"{dataset.name}, {test}",
        "digest": digest([dataset.sha256, dataset.settings, excerpt, labels])[:16],
    }
    draw = Draw(params["draws"]["seed"], middle) if "draws" in params else NO_DRAW
    packaged = write_model(folder / MODEL, model, instrument, excerpt.pitches, first.estimate, draw)
    key = digest([params, metrics, series, tags, checksum(notes), packaged])
    files = [*_LOGGED, MODEL, *[TABLE] * is_set]
    name = run_name(params)
    return Record(name, key, params, metrics, series, tags, files, dataset=tested_on), first


def _write_review(
    path: Path, dataset: Dataset, notes: Sequence[Note], true: Sequence[Note], test: str
) -> None:
    """Write the first recording's review page. It includes the audio only if that is public."""
    recording = dataset.recordings[0]
    audio = recording.audio() if dataset.is_public and recording.duration <= LONGEST_S else None
    spans = recording.tests[test].spans
    tested = [n for n in true if any(a <= (n.start + n.end) / 2 < b for a, b in spans)]
    write_page(path, recording.name, audio, notes, reference=tested)


def _scored(
    dataset: Dataset, truth: Truth, model: Model, draws: Sequence[Trained], tallies: Path
) -> tuple[list[Score], list[list[Summary]]]:
    """Write `tallies`. Return, by run, the first recording's score and every one's summary."""
    firsts: list[Score] = []
    summaries: list[list[Summary]] = [[] for _ in draws]
    with array_writer(tallies) as add:
        for number, (recording, notes) in enumerate(zip(dataset.recordings, truth.notes)):
            estimates = (decided(recording, each.outputs[number], model) for each in draws)
            scores = [score(recording, notes, each, model.test) for each in estimates]
            add(str(number), [each.tallies() for each in scores])
            firsts = firsts or scores
            for own, each in zip(summaries, scores):
                beats = _beat_metrics(recording, each.estimate.notes, truth)
                own.append(Summary(each.metrics | beats, each.outcomes(), each.confidence_counts))
    return firsts, summaries


def _beat_metrics(recording: Recording, notes: Sequence[Note], truth: Truth) -> dict[str, float]:
    if not (annotated := truth.beats.get(recording.name)):
        return {}
    baseline = librosa_scores(recording.file, annotated) if recording.file else {}
    return beat_scores(notes, annotated) | baseline


def _shown(rolls: Rolls) -> Rolls:
    """Crop the rolls to their start and, if there are many pitches, to the range that sounds."""
    frames = slice(first_frame(SHOWN_S))
    used = (rolls.reference | rolls.estimate)[:, frames].any(axis=1).nonzero()[0]
    rows = slice(used[0], used[-1] + 1) if used.size and len(rolls.pitches) > 24 else slice(None)
    reference, estimate = rolls.reference[rows, frames], rolls.estimate[rows, frames]
    return Rolls(rolls.pitches[rows], reference, estimate, rolls.tested[frames])
