"""A job: one cell run from audio to scores outside DVC, alone or as part of a sweep."""

import os
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pitchprior.core.audio import RATE
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import write_json
from pitchprior.experiment.cell import Cell
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.sections import SweepOptions, Tracking
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.evaluation import results
from pitchprior.experiment.evaluation.score import Score, separation_scores
from pitchprior.experiment.reuse import prepared
from pitchprior.experiment.tracking.model_folder import DATA, MANIFEST, REQUIREMENTS
from pitchprior.experiment.tracking.provenance import PATCH, describe_code, write_patch
from pitchprior.experiment.tracking.record import LABEL, MODEL, RECORD, Record
from pitchprior.experiment.tracking.run_names import run_name
from pitchprior.experiment.tracking.tracker import Tracker, TrackingError
from pitchprior.io.destination import Claim, Destination
from pitchprior.io.writers import write_wav
from pitchprior.plots.curves import posterior_figure
from pitchprior.plots.style import save
from pitchprior.plots.transcription import transcription_figure
from pitchprior.transcription.inference import save_activations

ERROR, METRICS = "error.json", "metrics.json"
COMPLETION_FILES = (RECORD, METRICS)  # written last, since they mark the job as finished
_FILES = (*results.FILES, "params.json", "activations.npz", "posterior.png", PATCH, ERROR)
_MODEL_FILES = [(MODEL, each) for each in (MANIFEST, REQUIREMENTS, f"{DATA}/**/[!.]*")]


def destination_of(folder: Path, root: Path, inputs: Iterable[Path] = ()) -> Destination:
    """Return where a job or a sweep writes. A folder that DVC would overwrite is refused."""
    owned = (
        folder.resolve().is_relative_to(root / own) for own in (paths.ARTIFACTS, paths.REPORTS)
    )
    if any(owned) and "DVC_STAGE" not in os.environ:
        raise PitchpriorError(f"{folder}: this folder belongs to DVC. Choose another out_dir.")
    return Destination(folder, inputs, overwrite=True, option="out_dir")


def run_job(
    cell: Cell,
    folder: Path,
    tracking: Tracking,
    options: SweepOptions,
    overrides: Mapping[str, str] | None = None,
    parent: str | None = None,
) -> Record:
    """Run the cell, write its results to `folder`, and log them as an MLflow run.

    The run is named after the command line's `overrides`, given by config key. `parent` is the key
    of the job's sweep. A sweep's job goes on if the tracking server has failed since the start.
    """
    destination_of(folder, root := cell.data.root)
    tags, patch = describe_code(root)
    if options.value is not None:
        tags[LABEL] = str(options.value)
    params = {group: getattr(cell, group).name for group in ("learner", "model", "data")}
    params["recipe"] = cell.recipe
    run = Record(run_name(params, overrides), uuid.uuid4().hex, params, tags=tags, parent=parent)
    try:
        tracker = Tracker(tracking, root)
        tracker.start(run)
    except TrackingError:
        if parent is None:
            raise
        tracker = None
    try:
        with _claim(cell, folder).writing() as scratch:
            record = _compute(cell, scratch, options)
            record = replace(
                record,
                name=run_name(record.params, overrides),  # the data may have become synthetic
                key=run.key,
                parent=parent,
                tags={**record.tags, **tags},
                files=[*record.files, *write_patch(scratch, patch)],
            )
            record.save(scratch)
            write_json(scratch / METRICS, record.metrics)
    except BaseException as error:
        with suppress(TrackingError):
            if tracker and isinstance(error, UnavailableError):
                tracker.discard(run)
            elif tracker:
                status = "FAILED" if isinstance(error, Exception) else "KILLED"
                tags["error"] = cell.without_secrets(str(error))
                tracker.log(replace(run, tags=tags, status=status), folder)
        raise
    try:
        (tracker or Tracker(tracking, root)).log(record, folder)
    except TrackingError as error:
        warn(f"{error} To log this job later, run `pitchprior track --results {folder}`.")
    return record


def _claim(cell: Cell, folder: Path) -> Claim:
    """Claim all the files that a job may write, and mark any earlier results as unfinished."""
    dataset = prepared(cell.data)[0]
    inputs = [*dataset.files, *cell.learner.inputs(), *cell.model.inputs()]
    destination = destination_of(folder, cell.data.root, inputs)
    subfolders = [*_MODEL_FILES, ("sources", "[0-9]*.wav"), (results.NOTES, "*.csv")]
    claim = destination.claim([*_FILES, *COMPLETION_FILES], subfolders)
    claim.withdraw(COMPLETION_FILES)
    return claim


def _compute(cell: Cell, folder: Path, options: SweepOptions) -> Record:
    """Run the cell, and write the files that a job has beyond those of the evaluate stage."""
    record, first = cell.run(folder, options)
    dataset, truth = prepared(cell.data)
    _write_posterior(folder, dataset, first)
    write_json(folder / "params.json", record.params)
    sources = first.estimate.sources() if options.sources or truth.stems else {}
    if options.sources:
        for pitch, samples in sources.items():
            write_wav(folder / "sources" / f"{pitch}.wav", samples, RATE)
    if not sources or truth.stems.keys() != sources.keys():
        return record
    si_sdr_db = separation_scores(sources, truth.stems)["mean"]
    return replace(record, metrics={**record.metrics, "si_sdr_db": si_sdr_db})


def _write_posterior(folder: Path, dataset: Dataset, score: Score) -> None:
    recording, found = dataset.recordings[0], score.estimate
    if inference := found.inference:
        block_s = inference.settings["waveform"]["block_s"]
        save_activations(
            folder / "activations.npz", inference.posterior, inference.pitches, block_s
        )
    if inference and inference.sources():
        figure = posterior_figure(inference.posterior, inference.pitches, score.truth)
    else:
        start = replace(recording, source=recording.samples[: results.SHOWN_S * RATE])
        figure = transcription_figure(start.audio(), found.notes, recording.name)
    save(figure, folder / "posterior.png")
