"""Learn one learner's instrument from the data set's material, once for each draw."""

import os
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache, partial

from glue import Config, stage
from pitchprior.core.draws import Draw
from pitchprior.core.files import require_writable, write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.timing import timed


def reads(config: Config) -> Values:
    """In an `out_dir`, a data set may have nothing to learn from: some sets only test."""
    return {
        "recipe": config.recipe,
        "learner": config.learner(),
        "draws": config.draws(),
        "needs_material": not config["out_dir"],
    }


def main(recipe: str, learner: Learner, draws: Sequence[Draw], needs_material: bool) -> None:
    """Reads artifacts/data/recording, and writes to artifacts/instruments."""
    require_writable(later := paths.later_instruments(recipe, learner.name))
    if Dataset.is_left_out(paths.DATASET):
        return
    dataset = Dataset.load(paths.DATASET)
    if not (needs_material or dataset.takes or dataset.isolated):
        return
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
    stage(main, reads)
