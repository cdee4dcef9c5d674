"""Fetch and prepare the data set. Its test labels are stored apart from its audio."""

from glue import ROOT, Config, stage
from pitchprior.core.console import warn
from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import require_writable
from pitchprior.experiment.config import paths
from pitchprior.experiment.tracking import store
from pitchprior.experiment.tracking.tracker import Tracker


def main(config: Config) -> None:
    """Write artifacts/data. Its folders stay empty if the data set is unavailable."""
    data, tracking = config.data(), config.params.tracking
    if data.has_any_key and not config.params.out_dir:
        raise PitchpriorError(
            f"data={data.name}: the paper's grid needs a few known pitches, but this set holds "
            f"whole pieces. Run `python stages/run.py data={data.name}` instead."
        )
    if not store.sqlite_file(store.tracking_uri(tracking.uri, ROOT)):
        Tracker(tracking, ROOT)  # fails here, before any work, if the server is unreachable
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
