"""Fit and train a sweep's jobs, for run.py to score later with the same overrides."""

from glue import Config, stage
from pitchprior.core.console import warn
from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import require_writable
from pitchprior.experiment.config import paths
from pitchprior.experiment.reuse import prepared


def main(config: Config) -> None:
    """Write a folder to `study.transcriptions` for each repeated run of the job."""
    cell, options = config.cell(), config.params.study
    require_writable(folder := options.transcriptions or config.root / paths.TRANSCRIPTIONS)
    try:
        for draw in cell.draws if options.wants(cell.name) else ():
            checkpoint = cell.checkpoint(dataset := prepared(cell.data)[0], draw, options)
            checkpoint.folder = folder / checkpoint.name
            cell.train(dataset, draw, checkpoint)
    except UnavailableError as error:
        warn(f"{cell.name} on {cell.data.name} is left out: {error}.")


if __name__ == "__main__":
    stage(main)
