"""Results on disk that the store does not hold yet."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from pitchprior.core.console import progress
from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import read_json
from pitchprior.experiment.config import paths
from pitchprior.experiment.runs.timing import seconds_for
from pitchprior.experiment.tracking.provenance import describe_code
from pitchprior.experiment.tracking.record import RECORD, Record
from pitchprior.experiment.tracking.tracker import Tracker


def track_grid(tracker: Tracker, root: Path) -> dict[str, str]:
    """Log DVC's cells. Returns the run ids by cell."""
    runs = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        tags, patch = describe_code(root, folder)
        for name in progress(read_json(root / paths.SCORES), "track"):
            record = Record.load(root / paths.CELLS / name)
            if not (run := tracker.logged(record)):
                shutil.copytree(root / paths.CELLS / name, folder, dirs_exist_ok=True)
                outputs = paths.kernels(record.params["learner"]), paths.posterior(name)
                times = zip(("fit_s", "train_s"), (seconds_for(root / each) for each in outputs))
                metrics = {**record.metrics, **{key: value for key, value in times if value}}
                record = replace(record, metrics=metrics, tags={**record.tags, **tags})
                run = tracker.log(replace(record, files=[*record.files, *patch]), folder)
            runs[name] = run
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
