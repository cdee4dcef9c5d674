"""Fit one learner's instrument to the training data, once for each repeated run."""

import os
from dataclasses import asdict
from functools import cache, partial

from glue import Config, stage
from pitchprior.core.files import require_writable, write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.timing import timed


def main(config: Config) -> None:
    """Read artifacts/data/recording, and write to artifacts/instruments."""
    recipe, learner, draws = config.recipe, config.learner(), config.draws()
    require_writable(later := paths.later_instruments(recipe, learner.name))
    if Dataset.is_left_out(paths.DATASET):
        return
    dataset = Dataset.load(paths.DATASET)
    if config.params.out_dir and not (dataset.takes or dataset.isolated):
        return  # some sets of pieces have no training data
    for stale in later.glob("*.json"):
        stale.unlink()
    fit_once = cache(partial(learner.instrument, dataset))
    for draw in draws:
        file = paths.instrument(recipe, learner.name, draw.number)
        with timed(file, learner.fit_key(dataset, draw)):
            instrument = fit_once(learner.draw_to_fit(draw))
            instrument.save(file)
    write_json(paths.fitted_draws(recipe, learner.name), [asdict(draw) for draw in draws])
    if recipe == paths.OURS and "DVC_STAGE" not in os.environ:  # under DVC, `compare` copies it
        instrument.save(paths.kernels(learner.name))


if __name__ == "__main__":
    stage(main)
