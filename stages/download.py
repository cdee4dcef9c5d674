"""Prepare the data set, and store its test's labels apart from it."""

from glue import Config, stage
from pitchprior.core.console import warn
from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import require_writable
from pitchprior.experiment.config import paths
from pitchprior.experiment.data.prepare import prepare
from pitchprior.experiment.tracking import store
from pitchprior.experiment.tracking.tracker import Tracker


def main(config: Config) -> None:
    """Writes artifacts/data, whose folders stay empty for a data set that cannot be had."""
    tracking = config.checked().params.tracking
    if not store.sqlite_file(store.tracking_uri(tracking.uri, config.root)):
        Tracker(tracking, config.root)  # a server that does not answer stops the work here
    if not config.params.out_dir:  # can the grid run on it?
        for model in config.grid_models():
            config.cell(model)
    try:
        dataset, truth = prepare(config.data())
    except UnavailableError as error:
        warn(f"{config.params.data} is left out: {error}.")
        require_writable(paths.DATASET)
        require_writable(paths.TRUTH)
    else:
        truth.save(paths.TRUTH)
        dataset.save(paths.DATASET)


if __name__ == "__main__":
    stage(main)
