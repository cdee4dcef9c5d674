"""Decide and score the notes of a recipe's cells. Without `recipe=`, go on as compare.py does."""

from glue import Config, stage
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset, Truth
from pitchprior.experiment.reporting.cells import read_cells, write_index
from pitchprior.experiment.reporting.comparison import write_comparison
from pitchprior.experiment.reporting.tables import as_text, recipe_table
from pitchprior.experiment.runs.results import evaluate
from pitchprior.experiment.steps.outputs import load_outputs


def main(config: Config) -> None:
    recipe, folder = config.recipe, paths.cells(config.recipe)
    names: list[str] = []
    if Dataset.is_left_out(paths.DATASET):
        return write_index(folder, names)
    dataset, truth = Dataset.load(paths.DATASET), Truth.load(paths.TRUTH)
    learners = [each for each in config.grid_learners() if paths.posteriors(recipe, each).exists()]
    if not learners:
        raise PitchpriorError(f"{paths.posteriors(recipe, '')}: it is empty. Run train.py first.")
    for model in map(config.model, config.grid_models()):
        for learner in learners:
            if (file := paths.posterior(recipe, learner, model.name)).exists():  # else left out
                instrument = Instrument.load(paths.instrument(recipe, learner))
                names.append(name := f"{model.name}-{learner}")
                record, _ = evaluate(
                    dataset, truth, instrument, model, load_outputs(file), recipe, folder / name
                )
                record.save(folder / name)
    write_index(folder, names)
    print(as_text([recipe_table(recipe, read_cells(folder))], dataset))
    if "recipe" not in config.overrides:
        write_comparison(config.params.grid.recipes, config.params.bootstrap)


if __name__ == "__main__":
    stage(main)
