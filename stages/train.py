"""Infer the posteriors from one learner's instrument: of the recipe's models, or of `model=`."""

import time
from dataclasses import asdict

from glue import Config, stage
from pitchprior.core.console import progress, warn
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import read_json, require_writable
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.models.outputs import save_outputs
from pitchprior.experiment.timing import timed


def main(config: Config) -> None:
    """Reads an instrument, and writes to artifacts/posteriors."""
    recipe, learner = config.recipe, config.params.learner or config.learner().name
    require_writable(paths.posteriors(recipe, learner))
    if Dataset.is_left_out(paths.DATASET):
        return
    dataset = Dataset.load(paths.DATASET)
    for model in config.grid_models():  # in one process: TensorFlow is slow to load
        instruments = {draw: _instrument(recipe, learner, draw) for draw in config.draws(model)}
        for stale in paths.stored_posteriors(recipe, learner, model.name):
            stale.unlink()  # or a cell that is left out, or has fewer draws, would keep it
        cell, started = f"{model.name}-{learner}", time.perf_counter()
        try:
            for draw in progress(
                instruments, f"{cell}, repeated runs" if len(instruments) > 1 else None
            ):
                with timed(file := paths.posterior(recipe, learner, model.name, draw.number)):
                    save_outputs(file, model.train(dataset, instruments[draw], draw))
        except UnavailableError as error:
            warn(f"{cell} is left out: {error}.")
            continue
        seconds = time.perf_counter() - started
        print(f"{cell}, recipe {recipe}: trained in {seconds:.0f} s", flush=True)


def _instrument(recipe: str, learner: str, draw: Draw) -> Instrument:
    file = paths.instrument(recipe, learner, draw.number)
    listing = paths.fitted_draws(recipe, learner)
    if draw != NO_DRAW and not (listing.exists() and asdict(draw) in read_json(listing)):
        raise PitchpriorError(
            f"{file}: it was not fitted for these draws. Run fit.py first, with the same overrides."
        )
    return Instrument.load(file)


if __name__ == "__main__":
    stage(main)
