"""Infer the posteriors from one learner's instrument: of the recipe's models, or of `model=`."""

from glue import Config, stage
from pitchprior.core.console import warn
from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import require_writable
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.runs.timing import seconds_for, timed
from pitchprior.experiment.steps.models import train
from pitchprior.experiment.steps.outputs import save_outputs


def main(config: Config) -> None:
    """Reads an instrument, and writes to artifacts/posteriors."""
    recipe, learner = config.recipe, config.learner().name
    require_writable(paths.posteriors(recipe, learner))
    if Dataset.is_left_out(paths.DATASET):
        return
    dataset = Dataset.load(paths.DATASET)
    instrument = Instrument.load(paths.instrument(recipe, learner))
    for model in config.grid_models():  # in one process: TensorFlow is slow to load
        cell, target = config.cell(model), paths.posterior(recipe, learner, model)
        target.unlink(missing_ok=True)  # or a cell that is left out would keep an old result
        try:
            with timed(target):
                save_outputs(target, train(dataset, instrument, cell.model, sources=False))
        except UnavailableError as error:
            warn(f"{cell.name} is left out: {error}.")
            continue
        print(f"{cell.name}, recipe {recipe}: trained in {seconds_for(target):.0f} s", flush=True)


if __name__ == "__main__":
    stage(main)
