"""Downloads, by pooch."""

import logging
import os
from pathlib import Path

from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.uris import redacted
from pitchprior.experiment.config.sections import Download

_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_MIRROR = "set PITCHPRIOR_DATA_MIRROR to a folder that holds the file"


def download(url: str, sha256: str, target: Path, settings: Download) -> None:
    """Write `target`, but only once its checksum is right.

    An error names the kind of failure and never quotes it, since that may show a proxy's password.

    Raises:
        UnavailableError: if the server or the proxy cannot be reached.
        PitchpriorError: if either refuses, an address cannot be used, or the content is another.
    """
    import pooch
    import requests

    pooch.get_logger().setLevel(logging.WARNING)  # or it prints the URL with its password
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
        if status in _PASSING_STATUSES:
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
