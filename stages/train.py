"""Infer the posteriors from one learner's instrument: of the recipe's models, or of `model=`."""

import math
import time
from collections.abc import Sequence
from dataclasses import asdict

from glue import ROOT, Config, stage
from pitchprior.core.console import warn
from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import read_json, require_writable
from pitchprior.core.instrument import Instrument
from pitchprior.core.threads import thread_count
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.params import read_params
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import save_outputs
from pitchprior.experiment.timing import timed


def reads(config: Config) -> Values:
    """Each model with its draws. Of the learner, only the name."""
    models = [(model.for_training(), config.draws(model)) for model in config.grid_models()]
    return {"recipe": config.recipe, "learner": config["learner"], "models": models}


def main(recipe: str, learner: str, models: Sequence[tuple[Model, Sequence[Draw]]]) -> None:
    """Reads an instrument, and writes to artifacts/posteriors."""
    require_writable(paths.posteriors(recipe, learner))
    if Dataset.is_left_out(paths.DATASET) or not models:
        return
    dataset, first = Dataset.load(paths.DATASET), _instrument(recipe, learner, models[0][1][0])
    if work_s := sum(model.forecast_s(dataset, first) * len(draws) for model, draws in models):
        print(_forecast(work_s), flush=True)
    for model, draws in models:  # in one process: TensorFlow is slow to load
        for stale in paths.stored_posteriors(recipe, learner, model.name):
            stale.unlink()  # or a cell that is left out, or has fewer draws, would keep it
        cell, started = f"{model.name}-{learner}", time.perf_counter()
        try:
            for draw in draws:
                instrument = _instrument(recipe, learner, draw)
                with timed(file := paths.posterior(recipe, learner, model.name, draw.number)):
                    save_outputs(file, model.train(dataset, instrument, draw))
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


def _forecast(work_s: float) -> str:
    """From the seconds of one fast core. A slow one takes twice as long."""
    cores, learners = thread_count(), len(read_params(ROOT)["learners"])

    def minutes(seconds: float) -> str:
        least, most = (math.ceil(factor * seconds / cores / 60) for factor in (1, 2))
        return f"{least} to {most} minutes" if least < most else "up to a minute"

    return (
        f"This recipe is slow. On {cores} core{'s' * (cores > 1)}, expect {minutes(work_s)} for "
        f"each learner, and {minutes(work_s * learners)} for all {learners}."
    )


if __name__ == "__main__":
    stage(main, reads)
