"""Every cell's scores, as the files that DVC shows as metrics and plots."""

from collections.abc import Sequence

from pitchprior.core.console import progress
from pitchprior.core.files import write_json
from pitchprior.core.instrument import Instrument
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.schema import Bootstrap
from pitchprior.experiment.config.specs import WaveformModel
from pitchprior.experiment.data.dataset import Dataset, Truth
from pitchprior.experiment.reporting import paper
from pitchprior.experiment.reporting.statistics import bootstrap, claims, interval
from pitchprior.experiment.runs.results import write_results
from pitchprior.experiment.steps.decide import decide
from pitchprior.experiment.steps.infer import Inference
from pitchprior.experiment.steps.score import score, separation_scores
from pitchprior.io.writers import write_csv, write_notes


def evaluate_grid(
    models: Sequence[WaveformModel], learners: Sequence[str], resampling: Bootstrap
) -> None:
    dataset, truth = Dataset.load(paths.DATASET), Truth.load(paths.TRUTH)
    (recording,), (labels,) = dataset.recordings, truth.notes
    scores, tallies, all_on = {}, {}, {}
    grid: dict[str, dict[str, float]] = {model.name: {} for model in models}
    curves: list[list[object]] = [["cell", "threshold_db", "precision", "recall", "f_measure"]]
    bounds: list[list[object]] = [["cell", "iteration", "bound"]]
    for model, learner in progress([(m, each) for m in models for each in learners], "evaluate"):
        name = f"{model.name}-{learner}"
        inference = Inference.load(paths.posterior(name))
        result = score(recording, labels, decide(recording, inference, model), model.test)
        instrument, folder = Instrument.load(paths.kernels(learner)), paths.CELLS / name
        write_results(folder, model.name, dataset, instrument, [result]).save(folder)
        write_notes(paths.notes(name), result.estimate.notes)
        scores[name], tallies[name] = result.metrics, [result.tallies()]
        grid[model.name][learner] = round(result.metrics["f_measure"], 4)
        all_on[model.test] = round(result.metrics["all_on_f_measure"], 4)
        curves += [[name, *point.values()] for point in result.precision_recall()]
        bounds += [[name, *step] for step in enumerate(inference.posterior.bound.tolist(), 1)]

    f_measures = {name: metrics["f_measure"] for name, metrics in scores.items()}
    table: list[list[object]] = [["cell", "f_measure"], *map(list, f_measures.items())]
    for stem, rows in (("precision_recall", curves), ("bound", bounds), ("f_measure", table)):
        write_csv(paths.PLOTS / f"{stem}.csv", rows)
    frames = {cell: values[0] for cell, values in bootstrap(tallies, resampling).items()}
    intervals = {cell: interval(values) for cell, values in frames.items()}
    write_json(paths.STATISTICS, {"intervals": intervals, "claims": claims(frames)})
    write_json(paths.SCORES, scores)
    sources = Inference.load(paths.SEPARATED).sources
    write_json(paths.SEPARATION, {"si_sdr_db": separation_scores(sources, truth.stems)})
    write_json(
        paths.GRID,
        {
            "recording": dataset.name,
            "stand_in": dataset.stand_in,
            "f_measure": {model: row for model, row in grid.items() if model in paper.MODELS},
            "beyond_paper": {m: row for m, row in grid.items() if m not in paper.MODELS},
            "all_on": all_on,
        },
    )
