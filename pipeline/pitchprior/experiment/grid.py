"""Every cell's scores, as the files that DVC shows as metrics and plots."""

from pitchprior.core.console import progress
from pitchprior.core.files import write_json
from pitchprior.experiment import paper, paths
from pitchprior.experiment.config import Config
from pitchprior.experiment.evaluate import evaluate
from pitchprior.experiment.recording import Recording, Truth
from pitchprior.experiment.statistics import bootstrap, summarise
from pitchprior.experiment.train import Trained
from pitchprior.io.writers import write_csv, write_notes


def evaluate_grid(config: Config) -> None:
    recording, truth = Recording.load(paths.RECORDING), Truth.load(paths.TRUTH)
    scores, rolls = {}, {}
    curves: list[list[object]] = [["cell", "threshold_db", "precision", "recall", "f_measure"]]
    bounds: list[list[object]] = [["cell", "iteration", "bound"]]
    for cell in progress(config.cells(), "evaluate"):
        name = cell.cell
        trained = Trained.load(paths.posterior(name))
        result = evaluate(recording, truth, trained, cell)
        write_notes(paths.notes(name), result.notes)
        scores[name], rolls[name] = result.metrics, result.rolls
        curves += [[name, *point.values()] for point in result.precision_recall()]
        bounds += [[name, *step] for step in enumerate(trained.posterior.bound.tolist(), 1)]

    f_measures = {name: metrics["f_measure"] for name, metrics in scores.items()}
    table: list[list[object]] = [["cell", "f_measure"], *map(list, f_measures.items())]
    for stem, rows in (("precision_recall", curves), ("bound", bounds), ("f_measure", table)):
        write_csv(paths.PLOTS / f"{stem}.csv", rows)
    write_json(paths.STATISTICS, summarise(f_measures, bootstrap(rolls, config.bootstrap)))
    write_json(paths.SCORES, scores)
    grid = {
        model: {learner: round(f_measures[f"{model}-{learner}"], 4) for learner in config.learners}
        for model in config.models
    }
    all_on = {
        cell.models[cell.model].test: round(scores[cell.cell]["all_on_f_measure"], 4)
        for cell in config.cells()
    }
    write_json(
        paths.GRID,
        {
            "recording": recording.name,
            "stand_in": recording.stand_in,
            "f_measure": {model: row for model, row in grid.items() if model in paper.MODELS},
            "beyond_paper": {m: row for m, row in grid.items() if m not in paper.MODELS},
            "all_on": all_on,
        },
    )
