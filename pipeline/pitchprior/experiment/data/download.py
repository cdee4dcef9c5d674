"""HTTP downloads: retries, redirects, proxies and certificates.

requests only chooses the proxy. Its sessions keep one after a redirect to a host in NO_PROXY, do
not retry a body that is cut short, and ignore the system's certificates.
"""

import re
import ssl
from importlib.util import find_spec
from urllib.parse import unquote, urljoin, urlsplit
from urllib.request import proxy_bypass

import certifi
import urllib3
from requests.utils import get_environ_proxies, select_proxy

from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.core.uris import redacted, redacted_cause
from pitchprior.experiment.config.sections import Download

_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_LONGEST_WAIT_S = 120  # of those that a server asks for with Retry-After
_MAX_REDIRECTS = 10
_MIRROR = "set PITCHPRIOR_DATA_MIRROR to a folder that holds the file"
_PROXY_VARIABLES = "HTTPS_PROXY, HTTP_PROXY or ALL_PROXY"


def download(url: str, settings: Download) -> bytes:
    """The content at `url`. Each address of a redirect gets the proxy that is set for it.

    Raises:
        UnavailableError: if the server or the proxy cannot be reached.
        PitchpriorError: if either refuses, or its address cannot be used.
    """
    retries = urllib3.Retry(
        total=None,
        **dict.fromkeys(("connect", "read", "status", "other"), settings.retries),  # type: ignore[arg-type]
        status_forcelist=_PASSING_STATUSES,
        backoff_factor=0.25,
        retry_after_max=_LONGEST_WAIT_S,
    )
    address, failed = url, f"{redacted(url)}: no mirror has it, and the download"
    for _ in range(_MAX_REDIRECTS + 1):
        route = ""
        try:
            if proxy := _proxy_for(address):
                route = f" through the proxy {redacted(proxy)}"
            with _connections(proxy) as pool:
                response = pool.request(
                    "GET", address, retries=retries, timeout=settings.timeout_s, redirect=False
                )
            if location := response.get_redirect_location():
                address = urljoin(address, location)
                continue
        except (urllib3.exceptions.HTTPError, ValueError) as error:
            cause = redacted_cause(str(_reason(error)), [url, address])
            if isinstance(error, ValueError):
                raise PitchpriorError(
                    f"{redacted(url)}: it is no valid address, or redirects to none ({cause}). "
                    f"Correct the URL, or {_MIRROR}."
                ) from error
            reason = cause.rpartition(": ")[2]  # after the names of urllib3's objects
            raise UnavailableError(f"{failed}{route} failed ({reason})") from error
        if response.status != 200:
            raise PitchpriorError(
                f"{redacted(url)}: the server answered {response.status} {response.reason}{route}. "
                f"Correct the URL{' or the proxy' * bool(proxy)}, or {_MIRROR}."
            )
        return response.data
    raise UnavailableError(f"{failed} failed (too many redirects)")


def _reason(error: Exception) -> Exception:
    reason = getattr(error, "reason", error)
    return getattr(reason, "original_error", reason)  # that of a proxy is wrapped once more


def _proxy_for(url: str) -> str | None:
    if proxy_bypass(urlsplit(url).netloc):  # requests misses an IP address with a port in NO_PROXY
        return None
    proxy = select_proxy(url, get_environ_proxies(url))
    return proxy if not proxy or re.match(r"\w+://", proxy) else f"http://{proxy}"


def _connections(proxy: str | None) -> urllib3.PoolManager:
    # Python on macOS may have no root certificates, and Windows fetches its own only on demand.
    tls = ssl.create_default_context()
    tls.load_verify_locations(certifi.where())
    if not proxy:
        return urllib3.PoolManager(ssl_context=tls)
    # urllib3 gets the login apart, so that it can neither misread the password nor quote it.
    scheme, _, rest = proxy.partition("://")
    login, _, host = rest.rpartition("@")
    address = f"{scheme}://{host}"
    try:
        if not urllib3.util.parse_url(address).host:
            raise ValueError("it names no host")
        if not scheme.lower().startswith("socks"):
            octets = unquote(login.encode(errors="surrogateescape"), "latin-1")
            headers = urllib3.make_headers(proxy_basic_auth=octets or None)
            return urllib3.ProxyManager(
                address, proxy_headers=headers, ssl_context=tls, proxy_ssl_context=tls
            )
        if not find_spec("socks"):
            raise PitchpriorError(
                f"{redacted(proxy)}: a SOCKS proxy needs PySocks. Run `pip install pysocks`, take "
                f"it out of {_PROXY_VARIABLES}, or {_MIRROR}."
            )
        from urllib3.contrib.socks import SOCKSProxyManager

        user, _, password = map(unquote, login.partition(":"))
        return SOCKSProxyManager(address, user or None, password or None, ssl_context=tls)
    except ValueError as error:
        raise PitchpriorError(
            f"{redacted(proxy)}: this proxy cannot be used ({error}). In {_PROXY_VARIABLES}, "
            "write http://HOST:PORT or socks5h://HOST:PORT."
        ) from error
