"""Logging the results on disk that the MLflow store does not hold yet."""

import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pitchprior.core.console import progress
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.reporting.cells import ScoredCell, read_grids
from pitchprior.experiment.reporting.grid import as_page, grid_table
from pitchprior.experiment.timing import seconds_for
from pitchprior.experiment.tracking.provenance import DVC_EXPERIMENT, describe_code, write_patch
from pitchprior.experiment.tracking.record import MODEL, RECORD, Record
from pitchprior.experiment.tracking.tracker import Tracker


def track_grid(tracker: Tracker, recipes: Sequence[str], root: Path) -> dict[str, str]:
    """Log the cells of DVC's grid, and set the grid's table as the experiment's description.

    Returns the run ids, keyed by "sig-fl" for our settings and like "paper/sig-fl" for the others.
    """
    runs, grids = {}, read_grids(recipes)
    cells = [(recipe, name, cell) for recipe in grids for name, cell in grids[recipe].items()]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        tags, changes = describe_code(root)
        patch = write_patch(folder, changes)
        suffix = f" ({tags[DVC_EXPERIMENT]})" if DVC_EXPERIMENT in tags else ""
        for recipe, name, cell in progress(cells, "track"):
            record = cell.record
            if not (run := tracker.logged(record)):
                shutil.rmtree(folder / MODEL, ignore_errors=True)  # the previous cell's
                shutil.copytree(cell.folder, folder, dirs_exist_ok=True)
                record = replace(
                    record,
                    name=record.name + suffix,
                    metrics={**record.metrics, **_stage_times(recipe, cell)},
                    tags={**record.tags, **tags},
                    files=[*record.files, *patch],
                )
                run = tracker.log(record, folder)
            runs[name if recipe == paths.OURS else f"{recipe}/{name}"] = run
    tracker.describe(as_page([grid_table(grids)], Dataset.load(paths.DATASET)))
    return runs


def track_results(tracker: Tracker, folder: Path) -> tuple[int, int]:
    """Log the jobs and sweeps under `folder`. Return the numbers newly logged and found."""
    found = [(Record.load(file.parent), file.parent) for file in sorted(folder.rglob(RECORD))]
    if not found:
        raise PitchpriorError(f"{folder}: it holds no results. Give a job's or a sweep's folder.")
    new = [each for each in found if not tracker.logged(each[0])]
    for record, place in sorted(new, key=lambda each: each[0].parent is not None):
        tracker.log(record, place)
    return len(new), len(found)


def _stage_times(recipe: str, cell: ScoredCell) -> dict[str, float]:
    times = {
        "fit_s": seconds_for(paths.instrument(recipe, cell.learner)),
        "train_s": seconds_for(paths.posterior(recipe, cell.learner, cell.model)),
    }
    return {key: seconds for key, seconds in times.items() if seconds}
