"""Files by checksum: from a mirror folder, or else from their pinned URL."""

import hashlib
import os
import urllib.request
from pathlib import Path
from urllib.parse import unquote, urlsplit

import urllib3

from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.files import atomic, checksum
from pitchprior.experiment.config.paths import DOWNLOADS
from pitchprior.experiment.config.schema import Download, RemoteFile

_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_LONGEST_WAIT_S = 120  # of those that a server asks for with Retry-After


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
        content = _download(file.url, settings)
    except UnavailableError as error:
        if not namesakes:
            raise
        raise PitchpriorError(
            f"{_mismatch(namesakes[0], checksum(namesakes[0]), file)}, so it is damaged or "
            f"another recording. {error}. Connect to the network, or add a good copy to a mirror."
        ) from error
    if (found := hashlib.sha256(content).hexdigest()) != file.sha256:
        raise PitchpriorError(
            f"{_mismatch(file.url, found, file)}. Try again, or put a good copy in a mirror."
        )
    with atomic(kept) as scratch:
        scratch.write_bytes(content)
    return kept


def _mismatch(source: object, found: str, file: RemoteFile) -> str:
    return f"{source}: wrong checksum (SHA-256 {found[:12]}…, not {file.sha256[:12]}…)"


def _download(url: str, settings: Download) -> bytes:
    retries = urllib3.Retry(
        total=None,
        **dict.fromkeys(("connect", "read", "status", "other"), settings.retries),  # type: ignore[arg-type]
        redirect=10,
        status_forcelist=_PASSING_STATUSES,
        backoff_factor=0.25,
        retry_after_max=_LONGEST_WAIT_S,
    )
    try:
        with _connections(url) as pool:
            response = pool.request("GET", url, retries=retries, timeout=settings.timeout_s)
    except urllib3.exceptions.HTTPError as error:
        cause = str(getattr(error, "reason", error)).rpartition(": ")[2]
        raise UnavailableError(
            f"{url}: no mirror has it, and the download failed ({cause})"
        ) from error
    if response.status != 200:
        raise PitchpriorError(
            f"{url}: the server answered {response.status} {response.reason}. Correct the URL, "
            "or set PITCHPRIOR_DATA_MIRROR to a folder that holds the file."
        )
    return response.data


def _connections(url: str) -> urllib3.PoolManager:
    """Through the proxy that the environment names for `url`, if any."""
    address = urlsplit(url)
    proxy = urllib.request.getproxies().get(address.scheme)
    if not proxy or urllib.request.proxy_bypass(address.netloc):
        return urllib3.PoolManager()
    proxy = proxy if "://" in proxy else f"http://{proxy}"
    login = unquote(urllib3.util.parse_url(proxy).auth or "")
    headers = urllib3.make_headers(proxy_basic_auth=login or None)
    return urllib3.ProxyManager(proxy, proxy_headers=headers)
