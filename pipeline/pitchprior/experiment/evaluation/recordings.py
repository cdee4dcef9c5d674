"""The scores of each recording of a data set, and their means."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pitchprior.core.arrays import Array
from pitchprior.core.files import write_json
from pitchprior.experiment.data.dataset import Dataset
from pitchprior.io.writers import write_csv
from pitchprior.scoring import average_precision, means_over

TABLE, DETAILS = "recordings.csv", "recordings.json"


class Brief(NamedTuple):
    """The little that is kept of a recording's `Score`, so that a set may have any number."""

    metrics: dict[str, float]
    outcomes: Array
    confidence_counts: Array | None


def write_recordings(folder: Path, dataset: Dataset, briefs: Sequence[Brief]) -> dict[str, float]:
    """Write DETAILS and TABLE. Returns the means, but average precision is pooled."""
    by_name = {recording.name: each for recording, each in zip(dataset.recordings, briefs)}
    details = {name: {"metrics": b.metrics, "outcomes": b.outcomes} for name, b in by_name.items()}
    write_json(folder / DETAILS, details, default=lambda outcomes: outcomes.tolist())
    keys = list(dict.fromkeys(key for each in briefs for key in each.metrics))
    # Silence has no delay, and not every piece has beats. Velocities need every piece, to compare.
    optional = {key for key in keys if "velocity" not in key}
    means = means_over([each.metrics for each in briefs], optional)
    counts = {n: b.confidence_counts for n, b in by_name.items() if b.confidence_counts is not None}
    subsets = {"": list(by_name)} | {f"_{key}": names for key, names in dataset.subsets.items()}
    for ending, names in subsets.items():
        if counts.keys() >= set(names):
            means[f"average_precision{ending}"] = average_precision(counts[n] for n in names)

    def cells(metrics: dict[str, float]) -> list[str]:
        return [f"{metrics[key]:.2f}" if key in metrics else "" for key in keys]

    rows = [[name, *cells(each.metrics)] for name, each in by_name.items()]
    write_csv(folder / TABLE, [["recording", *keys], *rows, ["mean", *cells(means)]])
    return means
