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


class Summary(NamedTuple):
    """The small part of a recording's `Score` that is kept, so that a large set fits in memory."""

    metrics: dict[str, float]
    outcomes: Array
    confidence_counts: Array | None


def write_recordings(
    folder: Path, dataset: Dataset, summaries: Sequence[Summary]
) -> dict[str, float]:
    """Write DETAILS and TABLE. Return the mean metrics, and the pooled average precision."""
    by_name = {recording.name: each for recording, each in zip(dataset.recordings, summaries)}
    details = {name: {"metrics": s.metrics, "outcomes": s.outcomes} for name, s in by_name.items()}
    write_json(folder / DETAILS, details, default=lambda outcomes: outcomes.tolist())
    keys = list(dict.fromkeys(key for each in summaries for key in each.metrics))
    # A piece may have no delays or beats. Velocity is averaged only if every piece has it.
    optional = {key for key in keys if "velocity" not in key}
    means = means_over([each.metrics for each in summaries], optional)
    counts = {n: s.confidence_counts for n, s in by_name.items() if s.confidence_counts is not None}
    subsets = {"": list(by_name)} | {f"_{key}": names for key, names in dataset.subsets.items()}
    for ending, names in subsets.items():
        if counts.keys() >= set(names):
            means[f"average_precision{ending}"] = average_precision(counts[n] for n in names)

    def entries(metrics: dict[str, float]) -> list[str]:
        return [f"{metrics[key]:.2f}" if key in metrics else "" for key in keys]

    rows = [[name, *entries(each.metrics)] for name, each in by_name.items()]
    write_csv(folder / TABLE, [["recording", *keys], *rows, ["mean", *entries(means)]])
    return means
