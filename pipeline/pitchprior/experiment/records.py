"""What MLflow holds of a cell, the same whether DVC or a sweep computed it."""

import hashlib
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pitchprior.core.console import progress
from pitchprior.core.files import read_json
from pitchprior.experiment import paths
from pitchprior.experiment.config import Config
from pitchprior.experiment.evaluate import rolls_of
from pitchprior.experiment.fetch import checksum
from pitchprior.experiment.recording import STAND_IN_NOTICE, Recording, Truth
from pitchprior.experiment.tracking import Record, Tracker
from pitchprior.experiment.train import Trained
from pitchprior.io.labels import read_notes
from pitchprior.plots.rolls import cell_figure
from pitchprior.plots.style import save

CELL_FILES = ("kernels.json", "notes.csv", "piano_roll.png")


def cell_params(config: Config) -> dict[str, Any]:
    """A learner's options share one prefix, so that the compare page lines them up."""
    unused = None if config.waveform.solver == "lbfgs" else {"lbfgs"}
    return {
        "learner": config.learner,
        "model": config.model,
        "data": config.data,
        "kernel": config.learn_function()[1],
        "waveform": config.waveform.model_dump(exclude=unused),
        "decision": config.decision.model_dump(),
        "noise": config.noise.model_dump(),
    }


def cell_record(
    config: Config, recording: Recording, trained: Trained, metrics: Mapping[str, float]
) -> Record:
    params = cell_params(config) | {"recording": recording.name, "stand_in": recording.stand_in}
    tags = {"data_sha256": recording.sha256, "stand_in": str(recording.stand_in).lower()}
    if recording.stand_in:
        tags |= {"mlflow.note.content": STAND_IN_NOTICE}
    return Record(params, metrics, {"bound": trained.posterior.bound.tolist()}, tags)


def track_grid(config: Config) -> dict[str, str]:
    """Log each cell that the store does not hold yet. Returns the run ids by cell."""
    tracker = Tracker(config.tracking, config.root)
    recording, truth = Recording.load(paths.RECORDING), Truth.load(paths.TRUTH)
    scores, runs = read_json(paths.SCORES), {}
    for cell in progress(config.cells(), "track"):
        name = cell.cell
        trained = Trained.load(paths.posterior(name))
        times = {**read_json(paths.fit_time(cell.learner)), "train_s": trained.seconds}
        record = cell_record(cell, recording, trained, scores[name] | times)
        content = (record.params, scores[name], checksum(paths.posterior(name)))
        fingerprint = hashlib.sha256(repr(content).encode()).hexdigest()
        if run := tracker.find(fingerprint):
            runs[name] = run
            continue
        with tempfile.TemporaryDirectory() as folder:
            kernels, notes, picture = files = [Path(folder, file) for file in CELL_FILES]
            shutil.copy(paths.kernels(cell.learner), kernels)
            shutil.copy(paths.notes(name), notes)
            save(cell_figure(name, rolls_of(read_notes(notes), recording, truth, cell)), picture)
            title = f"{name} (stand-in)" if recording.stand_in else name
            runs[name] = tracker.log(title, replace(record, files=files), fingerprint)
    return runs
