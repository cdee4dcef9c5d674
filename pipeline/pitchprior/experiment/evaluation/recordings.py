"""The scores of each recording of a data set, and their means."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pitchprior.core.arrays import Array
from pitchprior.core.files import write_json
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.io.writers import write_csv
from pitchprior.scoring import means_over

TABLE = "recordings.csv"


class Brief(NamedTuple):
    """The little that is kept of a recording's `Score`, so that a set may have any number."""

    metrics: dict[str, float]
    outcomes: Array


def write_recordings(folder: Path, dataset: Dataset, briefs: Sequence[Brief]) -> dict[str, float]:
    """Write recordings.json and TABLE. Returns the means."""
    by_name = {recording.name: each for recording, each in zip(dataset.recordings, briefs)}
    details = {name: each._asdict() for name, each in by_name.items()}
    write_json(folder / "recordings.json", details, default=lambda outcomes: outcomes.tolist())
    keys = list(dict.fromkeys(key for each in briefs for key in each.metrics))
    # Silence has no delay, and not every piece has beats. Velocities need every piece, to compare.
    optional = {key for key in keys if "velocity" not in key}
    means = means_over([each.metrics for each in briefs], optional)

    def cells(metrics: dict[str, float]) -> list[str]:
        return [f"{metrics[key]:.2f}" if key in metrics else "" for key in keys]

    rows = [["recording", *keys, "left_out"]]
    rows += [[name, *cells(each.metrics), ""] for name, each in by_name.items()]
    rows += [[name, *cells({}), cause] for name, cause in dataset.damaged.items()]
    write_csv(folder / TABLE, [*rows, ["mean", *cells(means), ""]])
    return means
