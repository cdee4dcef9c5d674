"""Learn one learner's instrument from the data set's material, once for each draw."""

import os
from dataclasses import asdict
from functools import cache, partial

from glue import Config, stage
from pitchprior.core.files import require_writable, write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.runs.timing import timed
from pitchprior.experiment.steps.fit import draw_to_fit, fit


def main(config: Config) -> None:
    """Reads artifacts/data/recording, and writes to artifacts/instruments."""
    learner = config.learner()
    require_writable(later := paths.later_instruments(config.recipe, learner.name))
    if Dataset.is_left_out(paths.DATASET):
        return
    dataset = Dataset.load(paths.DATASET)
    if config.params.out_dir and not (dataset.takes or dataset.isolated):  # some sets only test
        return
    fit_once = cache(partial(fit, dataset, learner))
    for stale in later.glob("*.json"):
        stale.unlink()
    for draw in (draws := config.params.draws_of()):
        with timed(file := paths.instrument(config.recipe, learner.name, draw.number)):
            (instrument := fit_once(draw_to_fit(learner, draw))).save(file)
    write_json(paths.fitted_draws(config.recipe, learner.name), [asdict(draw) for draw in draws])
    if config.recipe == paths.OURS and "DVC_STAGE" not in os.environ:  # else `compare` copies it
        instrument.save(paths.kernels(learner.name))


if __name__ == "__main__":
    stage(main)
