"""The files of the public data sets."""

import csv
from functools import cache
from pathlib import Path

from pydantic import Field

from pitchprior.experiment.config.values import Section

TRAINING = "training"  # what the generic instrument learns from; it has no test


class RemoteFile(Section):
    """A file that is found by its checksum, in a mirror or at its URL."""

    sha256: str = Field(pattern="^[0-9a-f]{64}$")
    url: str | None = Field(default=None, pattern="^https?://")
    name: str | None = None  # by default, the end of the URL


@cache
def listed_files(listing: str = "files.csv") -> dict[str, RemoteFile]:
    """The rows of a listing in this folder, by "set/part/name"."""
    with Path(__file__).with_name(listing).open(encoding="utf-8") as file:
        return {
            row["path"]: RemoteFile(sha256=row["sha256"], url=row["url"] or None, name=row["path"])
            for row in csv.DictReader(file)
        }
