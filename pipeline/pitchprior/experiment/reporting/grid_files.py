"""The recipes' cells beside the published ones, as DVC's files of metrics and plots."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from pitchprior.core.files import atomic, read_json, require_writable, write_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.sections import Bootstrap
from pitchprior.experiment.data.dataset import SYNTHETIC, Dataset
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.evaluation.score import separation_scores
from pitchprior.experiment.models.outputs import load_outputs
from pitchprior.experiment.reporting.cells import Cells, Grids, as_metrics, read_grids
from pitchprior.experiment.reporting.statistics import bootstrap, claims, interval
from pitchprior.io.writers import write_csv


def write_grid_files(recipes: Sequence[str], resampling: Bootstrap) -> None:
    """The compare stage: write reports/grid.json and its companions from the recipes' cells."""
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
    rows, cells = _rows(ours), [*ours.values(), *reproduced.values()]
    tests = dataset.recordings[0].tests
    all_on = {
        name: round(cell.record.metrics["all_on_f_measure"], 4)
        for cell in cells
        for name, excerpt in tests.items()
        if excerpt == tests[cell.record.params["test"]]
    }
    is_synthetic = dataset.name == SYNTHETIC
    draws: dict[str, dict[str, list[float]]] = {}
    for cell in reproduced.values():
        rounded = [round(score, 4) for score in cell.draws or [cell.f_measure]]
        draws.setdefault(cell.model, {})[cell.learner] = rounded
    write_json(
        paths.GRID,
        {
            "recording": dataset.name,
            "recording_sha256": dataset.sha256,
            "stand_in": is_synthetic,
            "published": {} if is_synthetic else paper.F_MEASURE,
            "reproduced": {
                model: {learner: median(scores) for learner, scores in row.items()}
                for model, row in draws.items()
            },
            "draws": draws,
            "f_measure": {model: row for model, row in rows.items() if model in paper.MODELS},
            "beyond_paper": {
                model: row for model, row in rows.items() if model not in paper.MODELS
            },
            "all_on": all_on,
        },
    )


def _write_separation() -> dict[str, float]:
    """Returns the mean as a metric, if there is one."""
    if not paths.SEPARATED.exists():
        return {}
    sources, stems = load_outputs(paths.SEPARATED)[0].sources(), Truth.load(paths.TRUTH).stems
    scores = separation_scores(sources, stems)
    write_json(paths.SEPARATION, {"si_sdr_db": scores})
    return {"si_sdr_db": round(scores["mean"], 2)} if scores else {}


def _rows(cells: Cells) -> dict[str, dict[str, float]]:
    rows: dict[str, dict[str, float]] = {}
    for cell in cells.values():
        rows.setdefault(cell.model, {})[cell.learner] = round(cell.f_measure, 4)
    return rows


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
        points = read_json(cell.folder / "precision_recall.json")
        curves += [[name, *point.values()] for point in points]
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
