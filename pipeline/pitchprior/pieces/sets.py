"""The labelled sets of pieces/files.csv, found by checksum."""

import csv
from pathlib import Path

from pitchprior.core.files import require_writable
from pitchprior.experiment.config import Download, RemoteFile, read_params, validated
from pitchprior.experiment.fetch import fetch

LISTING = Path("pieces", "files.csv")
_DOWNLOADS = Path("artifacts", "downloads")


def _listed(root: Path, name: str, part: str) -> list[RemoteFile]:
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
    return [fetch(file, kept, root, root / _DOWNLOADS / name) for file in _listed(root, name, part)]


def link_files(root: Path, name: str, part: str, folder: Path) -> None:
    """Make those files appear in `folder` under their listed names, not the mirror's."""
    paths = files_of(root, name, part)
    require_writable(folder)
    for file, path in zip(_listed(root, name, part), paths):
        (folder / Path(str(file.name)).name).symlink_to(path.resolve())
