"""Prepare the data set, and store its test's labels apart from it."""

from glue import ROOT, Config, stage
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import require_writable
from pitchprior.experiment.config import paths
from pitchprior.experiment.tracking import store
from pitchprior.experiment.tracking.tracker import Tracker


def main(config: Config) -> None:
    """Writes artifacts/data, whose folders stay empty for a data set that cannot be had."""
    data, tracking = config.data(), config.params.tracking
    if data.has_any_key and not config.params.out_dir:
        raise PitchpriorError(
            f"data={data.name}: the paper's grid needs a few known pitches, and any key may sound "
            f"in these pieces. Run `python stages/run.py data={data.name}` instead."
        )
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
