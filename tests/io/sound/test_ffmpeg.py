"""What goes through ffmpeg keeps to the limits, and a full disk is not blamed on the file."""

import errno
import resource
import struct
import subprocess
import tempfile
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import soundfile

from pitchprior import PitchpriorError
from pitchprior.io.audio import open_audio
from support import ffmpeg


@pytest.fixture
def full_disk(tmp_path, monkeypatch):
    if not Path("/dev/full").exists():
        pytest.skip("this system has no device that is always full")
    (tmp_path / "track.wav").symlink_to("/dev/full")
    monkeypatch.setattr(tempfile, "TemporaryDirectory", lambda: nullcontext(tmp_path))


@pytest.fixture(scope="module")
def memo(tmp_path_factory):
    ffmpeg("-f", "lavfi", "-i", "sine=d=1", path := tmp_path_factory.mktemp("memo") / "memo.mka")
    return path


@pytest.mark.parametrize(
    ("rate", "channels", "options", "cause"),
    [
        (2000, 1, "-c copy", "2000 Hz"),
        (1_000_000, 1, "-c copy", "1000000 Hz"),
        (8000, 65, "-c copy", "65 channels"),
        (8000, 1, r"-af asetpts=PTS+gt(N\,0)*46800/TB -c:a pcm_s16le", "13.0 hours"),
    ],
)
def test_the_limits_hold_before_decoding(tmp_path, full_disk, rate, channels, options, cause):
    soundfile.write(tmp_path / "a.wav", np.zeros((8000, channels)), rate)
    ffmpeg("-i", tmp_path / "a.wav", *options.split(), tmp_path / "a.mka")
    with pytest.raises(PitchpriorError, match=rf"a\.mka: .*{cause}"):
        open_audio(tmp_path / "a.mka")


def test_a_length_that_is_only_claimed_is_no_reason_to_refuse(memo, tmp_path):
    before, name, after = memo.read_bytes().partition(b"\x44\x89\x88")  # the duration, in ms
    (tmp_path / "a.mka").write_bytes(before + name + struct.pack(">d", 1e8) + after[8:])
    assert name and open_audio(tmp_path / "a.mka").duration == pytest.approx(1, abs=0.05)


def test_a_full_disk_is_named(memo, full_disk):
    with pytest.raises(PitchpriorError, match=r"memo\.mka: .*No space left.*TMPDIR"):
        open_audio(memo)


def test_a_disk_too_full_for_a_folder_is_named(memo, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "mkdtemp", refuse)
    with pytest.raises(PitchpriorError, match=r"memo\.mka: .*No space left.*TMPDIR"):
        open_audio(memo)


def test_a_limit_on_the_size_of_files_is_named(memo, monkeypatch):
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (10_000, 10_000))
    monkeypatch.setattr(subprocess, "run", partial(subprocess.run, preexec_fn=limit))
    with pytest.raises(PitchpriorError, match=r"memo\.mka: .*(size limit|too large)"):
        open_audio(memo)
