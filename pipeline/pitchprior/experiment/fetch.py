"""Files by checksum: from a mirror folder, or else from their pinned URL."""

import hashlib
import http.client
import os
import shutil
import time
import urllib.error
import urllib.request
from functools import lru_cache
from pathlib import Path

from pitchprior.core.errors import PitchpriorError
from pitchprior.core.files import atomic
from pitchprior.experiment.config import Download, RemoteFile

_FIRST_PAUSE_S = 0.25


class UnreachableError(PitchpriorError):
    """No mirror has the file, and its URL does not answer."""


def checksum(path: Path) -> str:
    status = path.stat()
    return _checksum(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=4096)
def _checksum(path: Path, *_version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def fetch(file: RemoteFile, settings: Download, root: Path, folder: Path) -> Path:
    """A path with the right content: in a mirror, or downloaded into `folder`."""
    name = Path(file.name or file.url or file.sha256).name
    listed = os.environ.get("PITCHPRIOR_DATA_MIRROR", "").split(os.pathsep)
    mirrors = [root / mirror for mirror in [*map(Path, filter(None, listed)), *settings.mirrors]]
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
    if namesakes:
        raise _corrupt(namesakes[0], checksum(namesakes[0]), file, "Delete or replace this copy.")
    if file.url is None:
        raise UnreachableError(f"{name}: it has no URL, and no mirror has it")
    with atomic(folder / name) as scratch:
        _download(file.url, scratch, settings)
        if (found := checksum(scratch)) != file.sha256:
            raise _corrupt(file.url, found, file, "Try again, or put a good copy in a mirror.")
    return folder / name


def _corrupt(source: object, found: str, file: RemoteFile, remedy: str) -> PitchpriorError:
    return PitchpriorError(
        f"{source}: wrong checksum (SHA-256 {found[:12]}…, not {file.sha256[:12]}…). {remedy}"
    )


def _download(url: str, target: Path, settings: Download) -> None:
    cause: object = None
    for attempt in range(settings.retries + 1):
        time.sleep(_FIRST_PAUSE_S * (2**attempt - 1))
        with target.open("wb") as file:
            try:
                with urllib.request.urlopen(url, timeout=settings.timeout_s) as response:
                    shutil.copyfileobj(response, file)
                    if not response.length:  # bytes that were promised and did not come
                        return
                    cause = "the transfer broke off"
            except (
                urllib.error.URLError,
                http.client.HTTPException,
                ConnectionError,
                TimeoutError,
            ) as error:
                cause = getattr(error, "reason", error)
    raise UnreachableError(f"{url}: no mirror has it, and the download failed ({cause})")
