"""The labelled sets of pieces/files.csv, found by checksum."""

import csv
from pathlib import Path

from pitchprior.experiment.config import Download, RemoteFile, read_params, validated
from pitchprior.experiment.fetch import fetch

LISTING = Path("pieces", "files.csv")
_DOWNLOADS = Path("artifacts", "downloads")


def listed(root: Path, name: str, part: str) -> list[RemoteFile]:
    with (root / LISTING).open(encoding="utf-8") as file:
        return [
            RemoteFile(sha256=row["sha256"], url=row["url"] or None, name=row["path"])
            for row in csv.DictReader(file)
            if row["path"].startswith(f"{name}/{part}/")
        ]


def files_of(root: Path, name: str, part: str) -> list[Path]:
    """The files of a set's "calibration" or "test" part, in a mirror or downloaded."""
    settings = validated(Download, read_params(root / "params.yaml")["download"], "download.")
    kept = settings.model_copy(update={"mirrors": [*settings.mirrors, _DOWNLOADS]})
    return [fetch(file, kept, root, root / _DOWNLOADS / name) for file in listed(root, name, part)]
