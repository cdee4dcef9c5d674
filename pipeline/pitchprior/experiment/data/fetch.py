"""Files by checksum: from a mirror folder, or else from their pinned URL."""

import hashlib
import os
from pathlib import Path

from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import atomic, checksum
from pitchprior.core.uris import redacted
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
        content = download(file.url, settings)
    except UnavailableError as error:
        if not namesakes:
            raise
        raise PitchpriorError(
            f"{_mismatch(namesakes[0], checksum(namesakes[0]), file)}, so it is damaged or "
            f"another recording. {error}. Connect to the network, or add a good copy to a mirror."
        ) from error
    if (found := hashlib.sha256(content).hexdigest()) != file.sha256:
        raise PitchpriorError(
            f"{_mismatch(redacted(file.url), found, file)}. "
            "Try again, or put a good copy in a mirror."
        )
    with atomic(kept) as scratch:
        scratch.write_bytes(content)
    return kept


def _mismatch(source: object, found: str, file: RemoteFile) -> str:
    return f"{source}: wrong checksum (SHA-256 {found[:12]}…, not {file.sha256[:12]}…)"
