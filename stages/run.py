"""Fit, train and evaluate one cell, or with -m a sweep of them. DVC's outputs are left alone."""

import sys
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from hydra_glue import launch, to_config
from pitchprior.core.console import plain_messages
from pitchprior.experiment.runs.job import run_job
from pitchprior.experiment.runs.sweep import run_sweep_job
from sweep_callback import SweepCallback


def run(composed: DictConfig) -> None:
    with plain_messages():
        hydra = HydraConfig.get()
        config = to_config(composed, hydra.runtime.cwd)
        if hydra.mode == RunMode.MULTIRUN:
            run_sweep_job(config, Path(hydra.runtime.cwd, hydra.sweep.dir), int(hydra.job.num))
            return
        folder = config.params.out_dir or Path(hydra.runtime.output_dir)
        record = run_job(
            config.cell(),
            folder,
            config.params.tracking,
            config.root,
            sources=config.params.study.sources,
        )
        print(f"{record.name}: F {record.metrics['f_measure']:.2f}. Results are in {folder}")


if __name__ == "__main__":
    try:
        launch(run)
    finally:
        with plain_messages():
            succeeded = [sweep.finish() for sweep in SweepCallback.opened]
    sys.exit(0 if all(succeeded) else 1)
