"""The files of the public data sets."""

import csv
from functools import cache

from pitchprior.experiment.config.paths import LIBRARY
from pitchprior.experiment.config.schema import RemoteFile

TRAINING = "training"  # what the generic instrument learns from; it has no test
BEATS_LISTING = (
    "beats.csv"  # apart, since a change to files.csv trains the generic instrument again
)


@cache
def listed_files(listing: str = "files.csv") -> dict[str, RemoteFile]:
    """By "set/part/name"."""
    with (LIBRARY / "experiment" / "data" / listing).open(encoding="utf-8") as file:
        return {
            row["path"]: RemoteFile(sha256=row["sha256"], url=row["url"] or None, name=row["path"])
            for row in csv.DictReader(file)
        }
