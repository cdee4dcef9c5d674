"""Encoded audio is told from samples, and samples are never taken for it."""

import numpy as np
import pytest

from pitchprior.io.streams.encoded import encoding
from support import ffmpeg

CONTAINERS = ("m4a", "au", "caf", "webm", "w64", "wv", "wma", "flv", "mpg", "tta", "flac", "aiff")
STREAMS = ("mp3", "mp2", "aac", "latm", "ac3", "eac3", "ts", "ogg")


@pytest.fixture(scope="module")
def encoded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("encoded")
    paths = {suffix: folder / f"a.{suffix}" for suffix in CONTAINERS + STREAMS}
    ffmpeg("-f", "lavfi", "-i", "anoisesrc=d=1.2:r=44100:seed=1", *paths.values())
    return {suffix: path.read_bytes() for suffix, path in paths.items()}


@pytest.mark.parametrize("suffix", CONTAINERS + STREAMS)
def test_a_file_is_known(encoded, suffix):
    assert encoding(encoded[suffix][:8192])


@pytest.mark.parametrize("suffix", STREAMS)
def test_a_stream_that_is_joined_late_is_known(encoded, suffix):
    assert encoding(encoded[suffix][1001:])


def test_no_level_of_noise_and_no_sync_word_is_a_signature():
    random = np.random.default_rng(0)
    for level in (0, 1, 10, 1000, 30_000):
        noise = random.normal(0, level, 16_000).clip(-32_768, 32_767).astype("<i2").tobytes()
        for first in (b"", b"\xff\xfb\x90\0", b"\xff\xf1", b"\x0b\x77", b"G\x40", b"\xff\xff"):
            assert encoding(first + noise) is None


def test_a_tone_whose_period_holds_a_frames_header_is_samples():
    period = (9000 * np.sin(2 * np.pi * np.arange(48) / 48)).astype("<i2").tobytes()
    period = period[:40] + b"\xff\xfb\x94\0" + period[44:]  # of a frame that is four periods long
    assert encoding(period * 300) is None
