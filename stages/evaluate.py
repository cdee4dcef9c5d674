"""Decide and score the notes of a recipe's cells. Without `recipe=`, go on as compare.py does."""

from collections.abc import Sequence
from itertools import product

from glue import Config, stage
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.evaluation.results import evaluate
from pitchprior.experiment.models import Model
from pitchprior.experiment.models.outputs import Trained, load_outputs
from pitchprior.experiment.reporting.cells import read_cells, write_index
from pitchprior.experiment.reporting.comparison import write_comparison
from pitchprior.experiment.reporting.grid import as_page, recipe_table


def reads(config: Config) -> Values:
    """`compare` holds the arguments of that stage, if it is to follow."""
    compare = (
        None if "recipe" in config.overrides else (config["grid.recipes"], config["bootstrap"])
    )
    models, learners = config.grid_models(), config.grid_learners()
    return {"recipe": config.recipe, "models": models, "learners": learners, "compare": compare}


def main(
    recipe: str,
    models: Sequence[Model],
    learners: Sequence[str],
    compare: tuple[list[str], Bootstrap] | None,
) -> None:
    """Reads artifacts/posteriors and the truth, and writes artifacts/cells."""
    folder = paths.cells(recipe)
    names: list[str] = []
    if Dataset.is_left_out(paths.DATASET):
        return write_index(folder, names)
    dataset, truth = Dataset.load(paths.DATASET), Truth.load(paths.TRUTH)
    learners = [each for each in learners if paths.posteriors(recipe, each).exists()]
    if not learners:
        raise PitchpriorError(f"{paths.posteriors(recipe, '')}: it is empty. Run train.py first.")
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
        warn(f"{', '.join(left_out)}: not trained under recipe {recipe}, and so not scored.")
    write_index(folder, names)
    print(as_page([recipe_table(recipe, read_cells(folder))], dataset))
    if compare:
        write_comparison(*compare)


if __name__ == "__main__":
    stage(main, reads)
