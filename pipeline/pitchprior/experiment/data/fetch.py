"""Find a file by its checksum in a mirror folder, or else download it."""

import logging
import os
from pathlib import Path

from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import checksum
from pitchprior.core.uris import redacted
from pitchprior.experiment.config.paths import DOWNLOADS
from pitchprior.experiment.config.sections import Download
from pitchprior.experiment.data.listing import RemoteFile

_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)
_MIRROR = "set PITCHPRIOR_DATA_MIRROR to a folder that holds the file"


def fetch(file: RemoteFile, settings: Download, home: Path) -> Path:
    """Return the path of `file`, with its checksum verified. A download is kept under `home`.

    Raises:
        UnavailableError: if no mirror has the file and its URL cannot be reached.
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
            raise UnavailableError(f"{name}: the file has no URL, and no mirror has it")
        _download(file.url, file.sha256, kept, settings)
    except UnavailableError as error:
        if not namesakes:
            raise
        raise PitchpriorError(
            f"{namesakes[0]}: wrong checksum, so it is damaged or another recording. {error}. "
            "Connect to the network, or add a good copy to a mirror."
        ) from error
    return kept


def _download(url: str, sha256: str, target: Path, settings: Download) -> None:
    """Download `url` to `target`, which is written only if the checksum is right.

    Errors never quote the underlying exception, since it may show a proxy's password.

    Raises:
        UnavailableError: if the server or the proxy cannot be reached.
        PitchpriorError: if the request is refused, an address is invalid or the checksum is wrong.
    """
    import pooch
    import requests

    pooch.get_logger().setLevel(logging.WARNING)  # at INFO it prints the URL with its password
    registry, urls = {target.name: sha256}, {target.name: url}
    files = pooch.Pooch(target.parent, "", registry, urls, retry_if_failed=settings.retries)
    certificates = os.environ.get("SSL_CERT_FILE") or True
    downloader = pooch.HTTPDownloader(timeout=settings.timeout_s, verify=certificates)
    name = redacted(url)
    try:
        files.fetch(target.name, downloader=downloader)
    except requests.HTTPError as error:
        status = getattr(error.response, "status_code", None)
        answer = f"{name}: the server answered {status}"
        if status in _TRANSIENT_STATUSES:
            raise UnavailableError(f"{answer}, so the download failed") from error
        raise PitchpriorError(f"{answer}. Correct the URL, or {_MIRROR}.") from error
    except requests.RequestException as error:
        if isinstance(error, ValueError):
            raise PitchpriorError(
                f"{name}: this address or that of the proxy cannot be used. Percent-encode any "
                f"password, run `pip install pysocks` for a SOCKS proxy, or {_MIRROR}."
            ) from None
        cause = type(error).__name__
        raise UnavailableError(
            f"{name}: no mirror has it, and the download failed ({cause})"
        ) from None
    except ValueError as error:
        raise PitchpriorError(f"{name}: wrong checksum. Try again, or {_MIRROR}.") from error
