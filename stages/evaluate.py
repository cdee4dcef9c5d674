"""Turn the trained models' outputs into notes, and score them.

Without a `recipe=` argument, also write the comparison that compare.py writes.
"""

from itertools import product

from glue import Config, stage
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.evaluation.results import evaluate
from pitchprior.experiment.models.outputs import Trained, load_outputs
from pitchprior.experiment.reporting.cells import read_cells, write_index
from pitchprior.experiment.reporting.grid import as_page, recipe_table
from pitchprior.experiment.reporting.grid_files import write_grid_files


def main(config: Config) -> None:
    """Read artifacts/posteriors and the test labels, and write artifacts/cells."""
    recipe, models, learners = config.recipe, config.grid_models(), config.grid_learners()
    folder = paths.cells(recipe)
    names: list[str] = []
    if Dataset.is_left_out(paths.DATASET):
        return write_index(folder, names)
    dataset, truth = Dataset.load(paths.DATASET), Truth.load(paths.TRUTH)
    learners = [each for each in learners if paths.posteriors(recipe, each).exists()]
    if not learners:
        raise PitchpriorError(
            f"{paths.posteriors(recipe, '')}: no model is trained yet. "
            "Run `python stages/train.py` first, with the same overrides."
        )
    left_out = []
    for model, learner in product(models, learners):
        name = f"{model.name}-{learner}"
        draws = [
            Trained(Instrument.load(paths.instrument(recipe, learner, draw)), load_outputs(file))
            for draw, file in enumerate(paths.stored_posteriors(recipe, learner, model.name))
        ]
        if not draws:
            left_out.append(name)
            continue
        record, _ = evaluate(dataset, truth, model, draws, recipe, folder / name)
        record.save(folder / name)
        names.append(name)
    if left_out:
        warn(f"{', '.join(left_out)}: not trained with recipe={recipe}, so not scored.")
    write_index(folder, names)
    print(as_page([recipe_table(recipe, read_cells(folder))], dataset))
    if "recipe" not in config.overrides:
        write_grid_files(config.params.grid.recipes, config.params.bootstrap)


if __name__ == "__main__":
    stage(main)
