"""The lists of the public data sets' files, with their checksums and URLs."""

import csv
from functools import cache
from pathlib import Path

from pydantic import Field

from pitchprior.experiment.config.values import Section

TRAINING = "training"  # the set that the generic instrument is trained on; it has no test part


class RemoteFile(Section):
    """A file that is found by its checksum, in a mirror or at its URL."""

    sha256: str = Field(pattern="^[0-9a-f]{64}$")
    url: str | None = Field(default=None, pattern="^https?://")
    name: str | None = None  # by default, the end of the URL


@cache
def listed_files(listing: str = "files.csv") -> dict[str, RemoteFile]:
    """Read a CSV listing in this folder. Returns its files by their path, "set/part/name"."""
    with Path(__file__).with_name(listing).open(encoding="utf-8") as file:
        return {
            row["path"]: RemoteFile(sha256=row["sha256"], url=row["url"] or None, name=row["path"])
            for row in csv.DictReader(file)
        }
