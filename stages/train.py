"""Run inference with one learner's instrument, for every model of the grid or only `model=`."""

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
    """Read an instrument from artifacts/instruments, and write to artifacts/posteriors."""
    recipe, learner = config.recipe, config.params.learner or config.learner().name
    require_writable(paths.posteriors(recipe, learner))
    if Dataset.is_left_out(paths.DATASET):
        return
    dataset = Dataset.load(paths.DATASET)
    for model in config.grid_models():  # in one process: TensorFlow is slow to load
        instruments = {draw: _instrument(recipe, learner, draw) for draw in config.draws(model)}
        for stale in paths.stored_posteriors(recipe, learner, model.name):
            stale.unlink()  # it would be scored if this run writes fewer files
        cell, started = f"{model.name}-{learner}", time.perf_counter()
        title = f"{cell}, repeated runs" if len(instruments) > 1 else None
        try:
            for draw in progress(instruments, title):
                with timed(file := paths.posterior(recipe, learner, model.name, draw.number)):
                    save_outputs(file, model.train(dataset, instruments[draw], draw))
        except UnavailableError as error:
            warn(f"{cell} is left out: {error}.")
            continue
        seconds = time.perf_counter() - started
        print(f"{cell}, recipe={recipe}: trained in {seconds:.0f} s", flush=True)


def _instrument(recipe: str, learner: str, draw: Draw) -> Instrument:
    file = paths.instrument(recipe, learner, draw.number)
    listing = paths.fitted_draws(recipe, learner)
    if draw != NO_DRAW and not (listing.exists() and asdict(draw) in read_json(listing)):
        raise PitchpriorError(
            f"{file}: the instrument was not fitted for this draws.seed and draws.count. "
            "Run `python stages/fit.py` first, with the same overrides."
        )
    return Instrument.load(file)


if __name__ == "__main__":
    stage(main)
