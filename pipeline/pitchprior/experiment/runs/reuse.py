"""Data sets and fits that jobs share, when all that decides them is the same."""

import hashlib
import tempfile
import time
from pathlib import Path

from pitchprior.core.errors import UnavailableError
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.schema import Own
from pitchprior.experiment.config.specs import Calibration, Cell, Data
from pitchprior.experiment.data.dataset import Dataset, Truth
from pitchprior.experiment.data.own import label_path
from pitchprior.experiment.data.prepare import prepare
from pitchprior.experiment.runs.timing import seconds_for
from pitchprior.experiment.steps.calibrate import inputs_digest
from pitchprior.experiment.steps.check import warn_if_mismatched
from pitchprior.experiment.steps.fit import fit

_latest: dict[str, tuple[Dataset, Truth] | UnavailableError] = {}  # a set of pieces is large
_fits: dict[str, tuple[Instrument, dict[str, float]]] = {}


def forget() -> None:
    """For a process that outlives a change to the files, which a sweep does not."""
    _latest.clear()
    _fits.clear()


def prepared(data: Data) -> tuple[Dataset, Truth]:
    if (key := repr(data)) not in _latest:
        _latest.clear()
        try:
            dataset, truth = _latest[key] = prepare(data)
        except UnavailableError as error:
            _latest[key] = error
        else:
            if isinstance(data.source, Own):
                warn_if_mismatched(dataset.recordings[0], truth.notes[0], label_path(data.source))
    if isinstance(found := _latest[key], UnavailableError):
        raise found
    return found


def fitted(dataset: Dataset, cell: Cell) -> tuple[Instrument, dict[str, float]]:
    """The instrument as its file holds it, and the time that its fit took, where that is known."""
    sounds = [*dataset.isolated.values(), *(take.samples for take in dataset.takes)]
    audio = [hashlib.sha256(samples.tobytes()).hexdigest() for samples in sounds]
    key = repr((audio, list(dataset.isolated), cell.data, cell.learner))
    if key not in _fits:
        _fits[key] = _from_dvc(dataset, cell) or _fit(dataset, cell)
    return _fits[key]


def _from_dvc(dataset: Dataset, cell: Cell) -> tuple[Instrument, dict[str, float]] | None:
    file = cell.data.home / paths.of_set(cell.data.name) / paths.kernels(cell.learner.name)
    if not isinstance(cell.learner, Calibration) or not file.is_file():
        return None
    instrument, seconds = Instrument.load(file), seconds_for(file)
    if instrument.about.get("inputs") != inputs_digest(dataset, cell.learner):
        return None
    return instrument, {"fit_s": seconds} if seconds else {}


def _fit(dataset: Dataset, cell: Cell) -> tuple[Instrument, dict[str, float]]:
    started = time.perf_counter()
    instrument = fit(dataset, cell.learner)
    times = {"fit_s": time.perf_counter() - started}
    if not instrument.spectral:
        return instrument, times
    with tempfile.TemporaryDirectory() as folder:  # the file rounds the spectral terms
        instrument.save(file := Path(folder, "instrument.json"))
        return Instrument.load(file), times
