"""Files by checksum: from a mirror folder, or else from their pinned URL."""

import os
from pathlib import Path

from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import checksum
from pitchprior.experiment.config.paths import DOWNLOADS
from pitchprior.experiment.config.sections import Download
from pitchprior.experiment.data.download import download
from pitchprior.experiment.data.listing import RemoteFile


def fetch(file: RemoteFile, settings: Download, home: Path) -> Path:
    """A path with the right content: in a mirror, or downloaded once into `home`.

    Raises:
        UnavailableError: if no mirror has it and its URL cannot be reached.
    """
    name = Path(file.name or file.url or file.sha256).name
    kept = home / DOWNLOADS / file.sha256[:12] / name
    if kept.is_file() and checksum(kept) == file.sha256:
        return kept
    listed = os.environ.get("PITCHPRIOR_DATA_MIRROR", "").split(os.pathsep)
    mirrors = [home / mirror for mirror in [*map(Path, filter(None, listed)), *settings.mirrors]]
    candidates = [
        path
        for mirror in mirrors
        for path in sorted(mirror.rglob(f"*{Path(name).suffix}"))
        if path.is_file() and os.access(path, os.R_OK)
    ]
    namesakes = [path for path in candidates if path.name == name]
    for path in [*namesakes, *candidates]:
        if checksum(path) == file.sha256:
            return path
    try:
        if file.url is None:
            raise UnavailableError(f"{name}: it has no URL, and no mirror has it")
        download(file.url, file.sha256, kept, settings)
    except UnavailableError as error:
        if not namesakes:
            raise
        raise PitchpriorError(
            f"{namesakes[0]}: wrong checksum, so it is damaged or another recording. {error}. "
            "Connect to the network, or add a good copy to a mirror."
        ) from error
    return kept
