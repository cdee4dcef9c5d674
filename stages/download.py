"""Prepare the data set, and store its test's labels apart from it."""

from glue import ROOT, Config, stage
from pitchprior.core.console import warn
from pitchprior.core.errors import UnavailableError
from pitchprior.core.files import require_writable
from pitchprior.experiment.config import paths
from pitchprior.experiment.config.sections import Tracking
from pitchprior.experiment.config.values import Values
from pitchprior.experiment.datasets import DataSource
from pitchprior.experiment.tracking import store
from pitchprior.experiment.tracking.tracker import Tracker


def reads(config: Config) -> Values:
    """It refuses a data set that the grid's models cannot run on."""
    data = config.data()
    if data.has_any_key and not config["out_dir"]:
        for model in config.grid_models():
            config.cell(model.name)
    return {"data": data, "tracking": config["tracking"]}


def main(data: DataSource, tracking: Tracking) -> None:
    """Writes artifacts/data, whose folders stay empty for a data set that cannot be had."""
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
    stage(main, reads)
