"""Results on disk that the store does not hold yet."""

import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pitchprior.core.console import progress
from pitchprior.core.errors import PitchpriorError
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.experiment.reporting.cells import read_grids
from pitchprior.experiment.reporting.grid import as_page, grid_table
from pitchprior.experiment.timing import seconds_for
from pitchprior.experiment.tracking.provenance import describe_code, write_patch
from pitchprior.experiment.tracking.record import MODEL, RECORD, Record
from pitchprior.experiment.tracking.tracker import Tracker


def track_grid(tracker: Tracker, recipes: Sequence[str], root: Path) -> dict[str, str]:
    """Log DVC's cells, and describe the experiment by their grid. Returns the run ids by cell.

    Those of any recipe but ours are under "RECIPE/CELL".
    """
    runs, grids = {}, read_grids(recipes)
    cells = [(recipe, name, cell) for recipe in grids for name, cell in grids[recipe].items()]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        tags, changes = describe_code(root)
        patch = write_patch(folder, changes)
        for recipe, name, cell in progress(cells, "track"):
            record = cell.record
            if not (run := tracker.logged(record)):
                shutil.rmtree(folder / MODEL, ignore_errors=True)  # that of the cell before
                shutil.copytree(cell.folder, folder, dirs_exist_ok=True)
                times = {
                    "fit_s": seconds_for(paths.instrument(recipe, cell.learner)),
                    "train_s": seconds_for(paths.posterior(recipe, cell.learner, cell.model)),
                }
                metrics = {
                    **record.metrics,
                    **{key: value for key, value in times.items() if value},
                }
                record = replace(record, metrics=metrics, tags={**record.tags, **tags})
                run = tracker.log(replace(record, files=[*record.files, *patch]), folder)
            runs[name if recipe == paths.OURS else f"{recipe}/{name}"] = run
    tracker.describe(as_page([grid_table(grids)], Dataset.load(paths.DATASET)))
    return runs


def track_results(tracker: Tracker, folder: Path) -> tuple[int, int]:
    """Log the jobs and sweeps in and under `folder`. Returns how many were new, of how many."""
    found = [(Record.load(file.parent), file.parent) for file in sorted(folder.rglob(RECORD))]
    if not found:
        raise PitchpriorError(f"{folder}: it holds no results. Give a job's or a sweep's folder.")
    new = [each for each in found if not tracker.logged(each[0])]
    for record, place in sorted(new, key=lambda each: each[0].parent is not None):
        tracker.log(record, place)
    return len(new), len(found)
