"""What goes through PyAV keeps to the limits, and to the one file that was named."""

import errno
import struct
import tempfile

import numpy as np
import pytest
import soundfile

from pitchprior import PitchpriorError, PitchpriorWarning
from pitchprior.io.audio import open_audio
from pitchprior.io.sound.tracks import Track
from support import ffmpeg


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
def test_the_limits_hold_before_decoding(tmp_path, monkeypatch, rate, channels, options, cause):
    monkeypatch.setattr(Track, "_frames", lambda *_: pytest.fail("it was decoded"))
    soundfile.write(tmp_path / "a.wav", np.zeros((8000, channels)), rate)
    ffmpeg("-i", tmp_path / "a.wav", *options.split(), tmp_path / "a.mka")
    with pytest.raises(PitchpriorError, match=rf"a\.mka: .*{cause}"):
        open_audio(tmp_path / "a.mka")


def test_a_length_that_is_only_claimed_is_no_reason_to_refuse(memo, tmp_path):
    before, name, after = memo.read_bytes().partition(b"\x44\x89\x88")  # the duration, in ms
    (tmp_path / "a.mka").write_bytes(before + name + struct.pack(">d", 1e8) + after[8:])
    assert name and open_audio(tmp_path / "a.mka").duration == pytest.approx(1, abs=0.05)


def test_a_full_disk_is_named(memo, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "write", refuse)
    with pytest.raises(PitchpriorError, match=r"memo\.mka: .*No space left.*TMPDIR"):
        open_audio(memo)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\na.ts\n#EXT-X-ENDLIST\n"),
        ("list.mp4", "ffconcat version 1.0\nfile a.ts\n"),
    ],
)
def test_a_playlist_is_refused(memo, tmp_path, name, text):
    ffmpeg("-i", memo, tmp_path / "a.ts")
    (tmp_path / name).write_text(text)
    with pytest.raises(PitchpriorError, match=f"{name}: this is not audio"):
        open_audio(tmp_path / name)


def test_a_name_is_never_taken_for_a_protocol(memo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "concat:caf\udce9.mka").write_bytes(memo.read_bytes())
    assert open_audio("concat:caf\udce9.mka").duration == pytest.approx(1, abs=0.05)


def test_a_video_with_no_sound_is_refused(tmp_path):
    ffmpeg("-f", "lavfi", "-i", "color=s=16x16:d=1", tmp_path / "a.mp4")
    with pytest.raises(PitchpriorError, match=r"a\.mp4: the file has no sound track"):
        open_audio(tmp_path / "a.mp4")


@pytest.mark.parametrize("form", ["a.mka", "a.webm", "a.aac", "-movflags faststart a.m4a"])
def test_a_file_cut_short_is_reported_each_time(tmp_path, form):
    *options, name = form.split()
    ffmpeg("-f", "lavfi", "-i", "anoisesrc=d=4:seed=1", *options, path := tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    for _ in range(2):
        with pytest.warns(PitchpriorWarning, match="cut short"):
            assert 1 < open_audio(path).duration < 2.5
