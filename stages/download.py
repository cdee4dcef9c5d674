"""Prepare the data set, and store its test's labels apart from it."""

from glue import ROOT, Config, stage
from pitchprior.core.console import warn
from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import require_writable
from pitchprior.experiment.config import paths
from pitchprior.experiment.tracking import store
from pitchprior.experiment.tracking.tracker import Tracker


def main(config: Config) -> None:
    """Writes artifacts/data, whose folders stay empty for a data set that cannot be had."""
    data, tracking = config.data(), config.params.tracking
    if data.has_any_key and not config.params.out_dir:
        for model in config.grid_models():
            config.cell(model.name)  # which refuses a model that cannot run on whole pieces
    if not store.sqlite_file(store.tracking_uri(tracking.uri, ROOT)):
        Tracker(tracking, ROOT)  # a server that does not answer stops the work here
    try:
        dataset, truth = data.prepare()
    except UnavailableError as error:
        warn(f"{data.name} is left out: {error}.")
        require_writable(paths.DATASET)
        require_writable(paths.TRUTH)
    else:
        truth.save(paths.TRUTH)
        dataset.save(paths.DATASET)


if __name__ == "__main__":
    stage(main)
