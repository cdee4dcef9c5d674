"""Benchmark how a job's time and memory grow with the number of pieces in a data set."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.material import copy_part
from benchmarks.measure import Measurement, process_cost
from pitchprior.experiment.study.layout import lay_out
from pitchprior.io.audio import audio_files
from pitchprior.io.writers import write_csv

_FEW, _MANY = 3, 30  # pieces


def large_set() -> Iterator[Measurement]:
    """Run the generic instrument on manifests that list one piano piece many times."""
    with tempfile.TemporaryDirectory() as scratch:
        lay_out(study := Path(scratch, "study"))
        copy_part("piano-close", "calibration", folder := Path(scratch, "set"))
        audio, costs = audio_files(folder)[0], []
        (labels,) = (path for path in folder.glob(f"{audio.stem}.*") if path != audio)
        for count in (1, _FEW, _MANY):  # the first job only creates the MLflow store
            rows = [("audio", "labels", "split")]
            for number in range(count):
                (link := folder / f"{count}-{number}{audio.suffix}").symlink_to(audio)
                rows.append((link.name, labels.name, "test"))
            write_csv(manifest := folder / "list.csv", rows)
            cell = (f"+datasets.big.manifest={manifest}", "data=big", "model=spectral")
            job = (*cell, "learner=generic", f"hydra.run.dir={scratch}/{count}")
            costs.append(process_cost([sys.executable, study / "stages/run.py", *job]))
    few, many = costs[1:]
    label = f"of a job, ratio of {_MANY} pieces to {_FEW}"
    memory_ratio = many.megabytes / few.megabytes
    yield Measurement("large_set_memory_ratio", f"Peak memory {label}", memory_ratio)
    yield Measurement("large_set_time_ratio", f"Time {label}", many.seconds / few.seconds)
