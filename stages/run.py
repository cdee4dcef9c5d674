"""Fit, train and score one learner with one model, or with -m a sweep of such jobs.

For example: python stages/run.py learner=fl model=sig. DVC's outputs are not touched.
"""

import sys
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode

from glue import Config, launch
from glue.application import warn_of_unread
from glue.sweeps import SweepCallback, job_of
from pitchprior.core.console import plain_messages
from pitchprior.experiment.reporting.cells import ScoredCell
from pitchprior.experiment.runs.job import run_job
from pitchprior.experiment.runs.sweep import Plan, run_sweep_job


def main(config: Config) -> float:
    """Run one job, and return its frame F-measure for a sweeper to maximise.

    A job that fails within a sweep returns NaN.
    """
    hydra, unread = HydraConfig.get(), config.unread(config.cell())
    overrides = {key: value for key, value in config.overrides.items() if key not in unread}
    if hydra.mode == RunMode.MULTIRUN:
        plan = Plan.load(Path(hydra.runtime.cwd, hydra.sweep.dir))
        return run_sweep_job(job_of(config, plan.swept), plan, int(hydra.job.num), overrides)
    job, folder = job_of(config, []), config.params.out_dir or Path(hydra.runtime.output_dir)
    warn_of_unread(unread, job.cell.name)
    record = run_job(job.cell, folder, job.tracking, job.options, overrides)
    print(f"{record.name}: F {ScoredCell(folder, record).figure}. Results are in {folder}")
    return record.metrics["f_measure"]


if __name__ == "__main__":
    try:
        launch(main, "run")
    finally:
        with plain_messages():
            succeeded = [sweep.finish() for sweep in SweepCallback.opened]
    sys.exit(0 if all(succeeded) else 1)
