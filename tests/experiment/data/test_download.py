"""Proxies and certificates. Every server and proxy is on loopback."""

import base64
import hashlib
import os
import re
import ssl
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler
from urllib.parse import unquote

import pytest

from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.experiment.config.sections import Download
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.data.listing import RemoteFile
from support import free_port, serving

CONTENT = b"a recording"


@pytest.fixture
def get(tmp_path, monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name == "PITCHPRIOR_DATA_MIRROR":
            monkeypatch.delenv(name)
    settings = Download(mirrors=[], timeout_s=2, retries=0)

    def run(url):
        file = RemoteFile(sha256=hashlib.sha256(CONTENT).hexdigest(), url=url, name="a.wav")
        return fetch(file, settings, tmp_path).read_bytes()

    return run


@pytest.fixture
def server():
    """Start a server that can also act as a proxy. Returns its host and the logins it gets."""

    def start(tls=None):
        logins = []

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                login = self.headers.get("Proxy-Authorization", "").removeprefix("Basic ")
                logins.append(base64.b64decode(login).decode())
                target = self.path.partition("?to=")[2]
                self.send_response(302 if target else 200)
                self.send_header("Location", unquote(target))
                self.end_headers()
                self.wfile.write(CONTENT)

        return f"127.0.0.1:{stack.enter_context(serving(Handler, tls))}", logins

    with ExitStack() as stack:
        yield start


@pytest.mark.parametrize(("prefix", "login"), [("", ""), ("http://ann:a%23b@", "ann:a#b")])
def test_all_proxy_is_used_with_its_login(get, server, monkeypatch, prefix, login):
    (origin, direct), (proxy, proxied) = server(), server()
    monkeypatch.setenv("ALL_PROXY", prefix + proxy)
    assert get(f"http://{origin}/a.wav") == CONTENT and (direct, proxied) == ([], [login])


@pytest.mark.parametrize("exempt", ["*", "127.0.0.1", "127.0.0.0/8"])
def test_no_proxy_holds_against_all_proxy(get, server, monkeypatch, exempt):
    monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{free_port()}")
    monkeypatch.setenv("NO_PROXY", exempt)
    assert get(f"http://{server()[0]}/a.wav") == CONTENT


@pytest.mark.parametrize("password", ["Zq9xK7", "Zq9#xK7"])
@pytest.mark.parametrize("scheme", ["socks5", "ftp", "http"])
def test_the_password_of_a_proxy_is_not_printed(get, server, monkeypatch, scheme, password):
    monkeypatch.setenv("ALL_PROXY", f"{scheme}://localhost:{password}@127.0.0.1:{free_port()}")
    with pytest.raises(PitchpriorError, match=r"a\.wav") as caught:
        get(f"http://{server()[0]}/a.wav")
    assert not re.search("Zq9|xK7", str(caught.value))


@pytest.mark.parametrize("password", ["Zq9xK7", "Zq9#xK7"])
def test_the_password_of_a_url_is_not_printed(get, password):
    with pytest.raises(PitchpriorError, match=r"a\.wav") as caught:
        get(f"http://localhost:{password}@127.0.0.1:{free_port()}/a.wav")
    assert not re.search("Zq9|xK7", str(caught.value))


def test_redirects_end(get, server):
    with pytest.raises(UnavailableError, match="TooManyRedirects"):
        get(f"http://{server()[0]}/{'?to=/' * 40}")


def test_the_certificates_of_ssl_cert_file_hold(get, server, tmp_path, monkeypatch):
    from werkzeug.serving import make_ssl_devcert

    certificate, key = make_ssl_devcert(str(tmp_path / "server"), host="localhost")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    url = f"https://{server(context)[0].replace('127.0.0.1', 'localhost')}/a.wav"
    with pytest.raises(UnavailableError, match="SSLError"):
        get(url)
    monkeypatch.setenv("SSL_CERT_FILE", certificate)
    assert get(url) == CONTENT
