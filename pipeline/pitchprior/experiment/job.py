"""One cell from audio to scores, outside DVC: alone, or as a job of a sweep."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import require_writable, write_json
from pitchprior.core.instrument import Instrument
from pitchprior.experiment import paths
from pitchprior.experiment.config import Config
from pitchprior.experiment.evaluate import evaluate, separation_scores
from pitchprior.experiment.fetch import checksum
from pitchprior.experiment.fit import fit
from pitchprior.experiment.prepare import prepare
from pitchprior.experiment.recording import Recording
from pitchprior.experiment.records import CELL_FILES, cell_params, cell_record
from pitchprior.experiment.tracking import Record, Tracker, TrackingError
from pitchprior.experiment.train import train
from pitchprior.io.audio import RATE
from pitchprior.io.writers import write_notes, write_wav
from pitchprior.plots.curves import posterior_figure
from pitchprior.plots.rolls import cell_figure
from pitchprior.plots.style import save

_fitted: dict[str, tuple[Instrument, float]] = {}


def require_own_folder(folder: Path, root: Path) -> None:
    if any(folder.resolve().is_relative_to(root / own) for own in (paths.ARTIFACTS, paths.REPORTS)):
        raise PitchpriorError(f"{folder}: this folder belongs to DVC. Choose another out_dir.")
    require_writable(folder)


def run_job(config: Config, folder: Path, name: str, parent: str | None = None) -> dict[str, float]:
    """Write the cell's results to `folder`, and log them as a run.

    A job with a `parent` goes on without MLflow: the server was there when the sweep began.
    """
    require_own_folder(folder, config.root)
    (folder / "metrics.json").unlink(missing_ok=True)  # it vouches for the files beside it
    try:
        tracker = Tracker(config.tracking, config.root)
        run = tracker.start(name, parent)
    except PitchpriorError as error:
        if parent is None:
            raise
        warn(str(error))
        return dict(_compute(config, folder).metrics)
    try:
        record = _compute(config, folder)
    except BaseException as error:
        status = "FAILED" if isinstance(error, Exception) else "KILLED"
        with suppress(TrackingError):
            tracker.finish(run, Record(cell_params(config), tags={"error": str(error)}), status)
        raise
    try:
        tracker.finish(run, record)
    except TrackingError as error:
        warn(str(error))
    return dict(record.metrics)


def _compute(config: Config, folder: Path) -> Record:
    recording, truth = prepare(config, config.root)
    instrument, fit_s = _fit_once(recording, config)
    trained = train(recording, instrument, config)
    result = evaluate(recording, truth, trained, config)
    metrics = result.metrics | {"fit_s": fit_s, "train_s": trained.seconds}

    kernels, notes, picture = files = [folder / file for file in CELL_FILES]
    instrument.save(kernels)
    write_notes(notes, result.notes)
    save(cell_figure(config.cell, result.rolls), picture)
    save(posterior_figure(trained.posterior, trained.pitches, RATE), folder / "posterior.png")
    write_json(folder / "precision_recall.json", result.precision_recall())
    for stale in folder.glob("sources/[0-9]*.wav"):
        stale.unlink()
    sources = trained.sources
    for pitch, samples in sources.items():
        write_wav(folder / "sources" / f"{pitch}.wav", samples, RATE)
    if truth.stems.keys() == sources.keys():
        metrics["si_sdr_db"] = separation_scores(sources, truth)["mean"]
    write_json(folder / "params.json", cell_params(config))
    write_json(folder / "metrics.json", metrics | {"stand_in": recording.stand_in})
    return replace(cell_record(config, recording, trained, metrics), files=files)


def _fit_once(recording: Recording, config: Config) -> tuple[Instrument, float]:
    """Jobs in one process share a fit only if its audio, code and options are all the same."""
    code = checksum(config.root / config.learners[config.learner].code)
    audio = hashlib.sha256(recording.samples.tobytes()).hexdigest()
    key = repr((audio, recording.isolated, config.learner, code, config.learn_function()[1]))
    if key not in _fitted:
        _fitted[key] = fit(recording, config)
    return _fitted[key]
