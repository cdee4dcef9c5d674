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
    config.checked()
    tracking, folder = config.params.tracking, config.params.out_dir or config.root
    if not store.sqlite_file(store.tracking_uri(tracking.uri, config.root)):
        Tracker(tracking, config.root)  # a server that does not answer stops the work here
    if folder == config.root:
        config.cell(next(iter(config.params.models)), "generic")  # can the grid run on it?
    try:
        dataset, truth = prepare(config.data())
    except UnavailableError as error:
        warn(f"{config.params.data} is left out: {error}.")
        require_writable(folder / paths.DATASET)
        require_writable(folder / paths.TRUTH)
    else:
        truth.save(folder / paths.TRUTH)
        dataset.save(folder / paths.DATASET)


if __name__ == "__main__":
    stage(main)
