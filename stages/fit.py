"""Learn one learner's instrument from the data set's material, once for each draw."""

import os
from dataclasses import asdict
from functools import cache, partial

from glue import Config, stage
from pitchprior.core.files import require_writable, write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.timing import timed


def main(config: Config) -> None:
    """Reads artifacts/data/recording, and writes to artifacts/instruments."""
    recipe, learner, draws = config.recipe, config.learner(), config.draws()
    require_writable(later := paths.later_instruments(recipe, learner.name))
    if Dataset.is_left_out(paths.DATASET):
        return
    dataset = Dataset.load(paths.DATASET)
    if config.params.out_dir and not (dataset.takes or dataset.isolated):
        return  # some sets of pieces only test
    for stale in later.glob("*.json"):
        stale.unlink()
    fit_once = cache(partial(learner.instrument, dataset))
    for draw in draws:
        file = paths.instrument(recipe, learner.name, draw.number)
        with timed(file, learner.fit_key(dataset, draw)):
            (instrument := fit_once(learner.draw_to_fit(draw))).save(file)
    write_json(paths.fitted_draws(recipe, learner.name), [asdict(draw) for draw in draws])
    if recipe == paths.OURS and "DVC_STAGE" not in os.environ:  # else `compare` copies it
        instrument.save(paths.kernels(learner.name))


if __name__ == "__main__":
    stage(main)
