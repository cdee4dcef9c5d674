"""One cell from audio to scores, outside DVC: alone, or as a job of a sweep."""

import os
import uuid
from collections.abc import Iterable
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
from pitchprior.experiment.tracking.tracker import Tracker, TrackingError
from pitchprior.io.destination import Claim, Destination
from pitchprior.io.writers import write_wav
from pitchprior.plots.curves import posterior_figure
from pitchprior.plots.style import save
from pitchprior.plots.transcription import transcription_figure
from pitchprior.transcription.inference import save_activations

ERROR, METRICS = "error.json", "metrics.json"
VOUCHERS = (RECORD, METRICS)  # they vouch for the files beside them, and so appear last
_FILES = (*results.FILES, "params.json", "activations.npz", "posterior.png", PATCH, ERROR)
_MODEL_FILES = [(MODEL, each) for each in (MANIFEST, REQUIREMENTS, f"{DATA}/**/[!.]*")]


def destination_of(folder: Path, root: Path, inputs: Iterable[Path] = ()) -> Destination:
    """The folder of a job or a sweep. It refuses one that DVC would overwrite."""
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
    name: str = "",
    parent: str | None = None,
) -> Record:
    """Write the cell's results to `folder`, and log them as a run.

    A job with a `parent` goes on without MLflow: the server was there when the sweep began.
    """
    destination_of(folder, root := cell.data.root)
    tags, patch = describe_code(root)
    if options.value is not None:
        tags[LABEL] = str(options.value)
    names = {"learner": cell.learner.name, "model": cell.model.name, "data": cell.data.name}
    run = Record(name or cell.name, uuid.uuid4().hex, names, tags=tags, parent=parent)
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
            files = [*record.files, *write_patch(scratch, patch)]
            record = replace(record, name=name or record.name, key=run.key, parent=parent)
            record = replace(record, tags={**record.tags, **tags}, files=files)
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
        warn(f"{error} Later, `pitchprior track --results {folder}` logs this job.")
    return record


def _claim(cell: Cell, folder: Path) -> Claim:
    """All that a job may write. From here on, an earlier job's results no longer look finished."""
    dataset = prepared(cell.data)[0]
    inputs = [*dataset.files, *cell.learner.inputs(), *cell.model.inputs()]
    destination = destination_of(folder, cell.data.root, inputs)
    subfolders = [*_MODEL_FILES, ("sources", "[0-9]*.wav"), (results.NOTES, "*.csv")]
    claim = destination.claim([*_FILES, *VOUCHERS], subfolders)
    claim.withdraw(VOUCHERS)
    return claim


def _compute(cell: Cell, folder: Path, options: SweepOptions) -> Record:
    """Run the cell, and add what only a job writes."""
    record, first = cell.run(folder, options)
    dataset, truth = prepared(cell.data)
    _write_posterior(folder, dataset, first)
    write_json(folder / "params.json", record.params)
    sources = first.estimate.sources() if options.sources or truth.stems else {}
    for pitch, samples in sources.items() if options.sources else ():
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
