"""Data sets and fits that the jobs of a sweep share.

They last as long as the process, whose code cannot change. So the settings are the whole key.
"""

import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from cachetools import LRUCache, cached

from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import UnavailableError
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.schema import Own
from pitchprior.experiment.config.specs import Calibration, Cell, Data, Learner
from pitchprior.experiment.data.dataset import Dataset, Truth
from pitchprior.experiment.data.own import label_path
from pitchprior.experiment.data.prepare import prepare
from pitchprior.experiment.runs.timing import seconds_for
from pitchprior.experiment.steps.check import warn_if_mismatched
from pitchprior.experiment.steps.fit import draw_to_fit, fit


class Fit(NamedTuple):
    """An instrument, and how long it took to fit."""

    instrument: Instrument  # as its file holds it
    seconds: float | None


def forget() -> None:
    """For a process that outlives a change to the files, which a sweep does not."""
    _prepared.cache_clear()
    _fitted.cache_clear()


def prepared(data: Data) -> tuple[Dataset, Truth]:
    """`prepare`, remembered for the last data set."""
    if isinstance(found := _prepared(data), UnavailableError):
        raise found
    return found


def fitted(cell: Cell, stored: Path | None, draw: Draw = NO_DRAW) -> Fit:
    """The cell's instrument for one draw, fitted once per process.

    `stored` holds an `out_dir` of the fit stage for each data set, whose calibration is used
    instead.
    """
    if stored and isinstance(cell.learner, Calibration):
        file = stored / cell.data.name / paths.instrument(cell.recipe, cell.learner.name)
        if file.is_file():
            return Fit(Instrument.load(file), seconds_for(file))
    return _fitted(cell.data, cell.learner, draw_to_fit(cell.learner, draw))


@cached(LRUCache(maxsize=1), key=repr)  # a set of pieces is large
def _prepared(data: Data) -> tuple[Dataset, Truth] | UnavailableError:
    try:
        dataset, truth = prepare(data)
    except UnavailableError as error:  # kept too, or each job would wait for the network
        return error
    if isinstance(data.source, Own):
        warn_if_mismatched(dataset.recordings[0], truth.notes[0], label_path(data.source))
    return dataset, truth


@cached(LRUCache(maxsize=64), key=lambda *settings: repr(settings))
def _fitted(data: Data, learner: Learner, draw: Draw) -> Fit:
    dataset, started = prepared(data)[0], time.perf_counter()
    instrument = fit(dataset, learner, draw)
    seconds = time.perf_counter() - started
    if not instrument.spectral:
        return Fit(instrument, seconds)
    with tempfile.TemporaryDirectory() as folder:  # the file rounds the spectral terms
        instrument.save(file := Path(folder, "instrument.json"))
        return Fit(Instrument.load(file), seconds)
