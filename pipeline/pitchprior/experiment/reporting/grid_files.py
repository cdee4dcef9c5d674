"""The compare stage: the grid's scores beside the published ones, as DVC metrics and plots."""

import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

from pitchprior.core.files import atomic, require_writable, write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.data.dataset import SYNTHETIC, Dataset
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.evaluation.score import separation_scores
from pitchprior.experiment.models.outputs import load_outputs
from pitchprior.experiment.reporting.cells import Cells, Grids, ScoredCell, as_metrics, read_grids
from pitchprior.experiment.reporting.statistics import bootstrap, claims, interval
from pitchprior.io.writers import write_csv


def write_grid_files(recipes: Sequence[str], resampling: Bootstrap) -> None:
    """Write reports/grid.json and the stage's other files, from the scored cells."""
    dataset, grids = Dataset.load(paths.DATASET), read_grids(recipes)
    ours, reproduced = grids[paths.OURS], grids[paths.PAPER]
    _copy_notes_and_kernels(grids)
    _write_plots(ours)
    write_json(paths.SCORES, {name: cell.record.metrics for name, cell in ours.items()})
    judged = {"reproduced": _statistics(reproduced, resampling)}
    write_json(paths.STATISTICS, _statistics(ours, resampling) | judged)
    separation = _write_separation()
    for recipe, more in ((paths.OURS, separation), (paths.PAPER, {})):
        scores = as_metrics({name: cell.f_measure for name, cell in grids[recipe].items()})
        write_json(paths.METRICS / f"{recipe}.json", {"recording": dataset.name} | scores | more)
    tests = dataset.recordings[0].tests
    all_on = {
        name: round(cell.record.metrics["all_on_f_measure"], 4)
        for cell in [*ours.values(), *reproduced.values()]
        for name, excerpt in tests.items()
        if excerpt == tests[cell.record.params["test"]]
    }
    is_synthetic = dataset.name == SYNTHETIC
    rows = _by_model(ours, lambda cell: round(cell.f_measure, 4))
    write_json(
        paths.GRID,
        {
            "recording": dataset.name,
            "recording_sha256": dataset.sha256,
            "stand_in": is_synthetic,
            "published": {} if is_synthetic else paper.F_MEASURE,
            "reproduced": _by_model(reproduced, lambda cell: median(_rounded_runs(cell))),
            "draws": _by_model(reproduced, _rounded_runs),
            "f_measure": {model: row for model, row in rows.items() if model in paper.MODELS},
            "beyond_paper": {
                model: row for model, row in rows.items() if model not in paper.MODELS
            },
            "all_on": all_on,
        },
    )


def _write_separation() -> dict[str, float]:
    """Score the separated sources, and write the scores. Return any mean SI-SDR as a metric."""
    if not paths.SEPARATED.exists():
        return {}
    sources, stems = load_outputs(paths.SEPARATED)[0].sources(), Truth.load(paths.TRUTH).stems
    scores = separation_scores(sources, stems)
    write_json(paths.SEPARATION, {"si_sdr_db": scores})
    return {"si_sdr_db": round(scores["mean"], 2)} if scores else {}


def _by_model(cells: Cells, value: Callable[[ScoredCell], Any]) -> dict[str, dict[str, Any]]:
    """Return each cell's `value`, by model and then by learner."""
    rows: dict[str, dict[str, Any]] = {}
    for cell in cells.values():
        rows.setdefault(cell.model, {})[cell.learner] = value(cell)
    return rows


def _rounded_runs(cell: ScoredCell) -> list[float]:
    return [round(score, 4) for score in cell.run_scores]


def _statistics(cells: Cells, resampling: Bootstrap) -> dict[str, Any]:
    tallies = {name: cell.tallies for name, cell in cells.items()}
    frames = {name: values[0] for name, values in bootstrap(tallies, resampling).items()}
    intervals = {name: interval(values) for name, values in frames.items()}
    draws = {name: len(cell.draws) for name, cell in cells.items()}
    evidence = {name: frames[name] for name, cell in cells.items() if cell.data != SYNTHETIC}
    return {"intervals": intervals, "claims": claims(evidence, draws)}


def _write_plots(cells: Cells) -> None:
    curves: list[list[object]] = [["cell", "threshold_db", "precision", "recall", "f_measure"]]
    bounds: list[list[object]] = [["cell", "iteration", "bound"]]
    scores: list[list[object]] = [["cell", "f_measure"]]
    for name, cell in cells.items():
        curves += [[name, *point.values()] for point in cell.precision_recall]
        bounds += [[name, *step] for step in enumerate(cell.record.series.get("bound", ()), 1)]
        scores.append([name, cell.f_measure])
    for stem, rows in (("precision_recall", curves), ("bound", bounds), ("f_measure", scores)):
        write_csv(paths.PLOTS / f"{stem}.csv", rows)


def _copy_notes_and_kernels(grids: Grids) -> None:
    def copy(source: Path, target: Path) -> None:
        with atomic(target) as scratch:
            shutil.copyfile(source, scratch)

    require_writable(paths.KERNELS)
    for recipe, cells in grids.items():
        for name, cell in cells.items():
            copy(cell.folder / "notes.csv", paths.notes(recipe, name))
            if recipe == paths.OURS:
                copy(cell.folder / "kernels.json", paths.kernels(cell.learner))
