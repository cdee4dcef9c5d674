"""Infer the posteriors from one learner's instrument: of the recipe's models, or of `model=`."""

import time
from dataclasses import asdict

from glue import Config, stage
from pitchprior.core.console import warn
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import read_json, require_writable
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.specs import Cell
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.runs.forecast import forecast
from pitchprior.experiment.runs.timing import timed
from pitchprior.experiment.steps.models import train
from pitchprior.experiment.steps.outputs import save_outputs


def main(config: Config) -> None:
    """Reads an instrument, and writes to artifacts/posteriors."""
    recipe, learner = config.recipe, config.learner().name
    require_writable(paths.posteriors(recipe, learner))
    if Dataset.is_left_out(paths.DATASET):
        return
    dataset = Dataset.load(paths.DATASET)
    cells = [config.cell(model) for model in config.grid_models()]
    if config.params.waveform.solver == "lbfgs":
        instrument = _instrument(recipe, learner, config.params.draws_of()[0])
        print(forecast(dataset, instrument, cells, len(config.params.learners)), flush=True)
    for cell in cells:  # in one process: TensorFlow is slow to load
        for stale in paths.stored_posteriors(recipe, learner, cell.model.name):
            stale.unlink()  # or a cell that is left out, or has fewer draws, would keep it
        started = time.perf_counter()
        try:
            for draw in cell.draws:
                _train(dataset, cell, draw)
        except UnavailableError as error:
            warn(f"{cell.name} is left out: {error}.")
            continue
        seconds = time.perf_counter() - started
        print(f"{cell.name}, recipe {recipe}: trained in {seconds:.0f} s", flush=True)


def _train(dataset: Dataset, cell: Cell, draw: Draw) -> None:
    instrument = _instrument(cell.recipe, cell.learner.name, draw)
    target = paths.posterior(cell.recipe, cell.learner.name, cell.model.name, draw.number)
    with timed(target):
        save_outputs(target, train(dataset, instrument, cell.model, draw, sources=False))


def _instrument(recipe: str, learner: str, draw: Draw) -> Instrument:
    file, listing = (
        paths.instrument(recipe, learner, draw.number),
        paths.fitted_draws(recipe, learner),
    )
    if draw != NO_DRAW and not (listing.exists() and asdict(draw) in read_json(listing)):
        raise PitchpriorError(
            f"{file}: it was not fitted for these draws. Run fit.py first, with the same overrides."
        )
    return Instrument.load(file)


if __name__ == "__main__":
    stage(main)
