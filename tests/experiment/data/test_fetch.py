import hashlib
import time
from http.server import BaseHTTPRequestHandler

import pytest

from pitchprior.core.errors import PitchpriorError, UnavailableError
from pitchprior.experiment.config.sections import Download
from pitchprior.experiment.data.fetch import fetch
from pitchprior.experiment.data.listing import RemoteFile
from support import serving

CONTENT = b"a recording" * 100
SHA256 = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture
def download(tmp_path, monkeypatch):
    """Fetches from a server on loopback that gives the scripted answers in turn."""
    monkeypatch.delenv("PITCHPRIOR_DATA_MIRROR", raising=False)
    script = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            answer = script.pop(0)
            if answer == "stall":
                return time.sleep(1)
            self.send_response({"busy": 503, "404": 404, "403": 403}.get(answer, 200))
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write({"short": CONTENT[:9], "corrupt": CONTENT[::-1]}.get(answer, CONTENT))

    def run(*answers):
        script[:] = answers
        file = RemoteFile(sha256=SHA256, url=f"http://127.0.0.1:{port}/a.wav")
        settings = Download(mirrors=["mirror"], timeout_s=0.5, retries=max(len(answers) - 1, 0))
        return fetch(file, settings, tmp_path)

    with serving(Handler) as port:
        yield run


@pytest.mark.parametrize("failure", ["busy", "short", "stall"])
def test_a_failed_transfer_is_tried_again(download, failure):
    assert download(failure, "good").read_bytes() == CONTENT


def test_retries_end(download):
    with pytest.raises(UnavailableError, match="download failed"):
        download("busy", "short")


def test_a_corrupt_download_is_an_error_and_leaves_nothing(download, tmp_path):
    with pytest.raises(PitchpriorError, match=r"a\.wav: wrong checksum") as caught:
        download("corrupt")
    assert not isinstance(caught.value, UnavailableError)
    assert not list(tmp_path.rglob("*.*"))


def test_a_mirror_is_searched_by_checksum(download, tmp_path):
    (tmp_path / "mirror/deep").mkdir(parents=True)
    (tmp_path / "mirror/a.wav").write_bytes(b"damaged")
    with pytest.raises(PitchpriorError, match=r"mirror/a\.wav: wrong checksum"):
        download("busy")
    (tmp_path / "mirror/deep/renamed.wav").write_bytes(CONTENT)
    assert download().name == "renamed.wav"


@pytest.mark.parametrize("status", ["404", "403"])
def test_a_refusal_is_not_being_offline(download, status):
    with pytest.raises(PitchpriorError, match=f"the server answered {status}") as caught:
        download(status)
    assert not isinstance(caught.value, UnavailableError)


def test_a_namesake_in_a_mirror_blocks_nothing_and_a_download_is_kept(download, tmp_path):
    (tmp_path / "mirror").mkdir()
    (tmp_path / "mirror/a.wav").write_bytes(b"my own recording")
    assert download("good").read_bytes() == download().read_bytes() == CONTENT
    assert (tmp_path / "mirror/a.wav").read_bytes() == b"my own recording"
