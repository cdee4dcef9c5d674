"""Fit and train the cells of a sweep, for run.py to score later with the same overrides."""

from collections.abc import Sequence
from pathlib import Path

from glue import Config, stage
from pitchprior.core.console import warn
from pitchprior.core.draws import Draw
from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import require_writable
from pitchprior.experiment import reuse
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.learners import Learner
from pitchprior.experiment.models import Model


def reads(config: Config) -> Values:
    """A cell that `study.cells` does not want has no draws."""
    cell, options = config.cell(), config["study"]
    return {
        "data": cell.data,
        "learner": cell.learner,
        "model": cell.model.for_training(),
        "draws": cell.draws if options.wants(cell.name) else (),
        "fits": options.fits,
        "folder": options.transcriptions or config.root / paths.TRANSCRIPTIONS,
    }


def main(
    data: DataSource,
    learner: Learner,
    model: Model,
    draws: Sequence[Draw],
    fits: Path | None,
    folder: Path,
) -> None:
    """Writes a folder for each draw to `study.transcriptions`."""
    require_writable(folder)
    try:
        for draw in draws:
            own = folder / reuse.key_of(data, learner, model, draw)
            reuse.trained(data, learner, model, draw, fits, own)
    except UnavailableError as error:
        warn(f"{model.name}-{learner.name} on {data.name} is left out: {error}.")


if __name__ == "__main__":
    stage(main, reads)
