"""Ogg that is cut from a stream: what can be decoded is, and the rest is explained."""

import re
import warnings

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from pitchprior import PitchpriorError, PitchpriorWarning
from pitchprior.io.audio import open_audio
from support import RATE, ffmpeg

pytestmark = pytest.mark.filterwarnings("error")


class Streams(dict):
    __repr__ = object.__repr__  # Hypothesis prints its arguments


@pytest.fixture(scope="module")
def streams(tmp_path_factory):
    """By codec: the header pages, the pages of sound, and the samples."""
    folder = tmp_path_factory.mktemp("streams")
    paths = {"vorbis": folder / "a.ogg", "opus": folder / "a.opus", "flac": folder / "a.oga"}
    sweep = 0.3 * np.sin(2 * np.pi * np.cumsum(np.linspace(200, 900, 5 * 48_000)) / 48_000)
    soundfile.write(folder / "a.wav", sweep, 48_000)
    ffmpeg("-i", folder / "a.wav", *paths.values())
    found = Streams()
    for codec, path in paths.items():
        pages = re.split(b"(?=OggS)", path.read_bytes())[1:]
        found[codec] = b"".join(pages[:2]), pages[2:], open_audio(path).read()
    return found


@pytest.fixture
def read(tmp_path):
    def run(*pieces):
        (tmp_path / "cut.ogg").write_bytes(b"".join(pieces))
        return open_audio(tmp_path / "cut.ogg").read()

    return run


def assert_ends_alike(found, whole):
    """By their spectra, since a cut may fall between two samples at RATE."""
    ours, theirs = (np.abs(np.fft.rfft(x[-RATE:] * np.hanning(RATE))) for x in (found, whole))
    np.testing.assert_allclose(ours, theirs, atol=0.05 * theirs.max())


@pytest.mark.parametrize("codec", ["vorbis", "opus", "flac"])
@pytest.mark.parametrize("within", [0, 99])
def test_a_radio_capture_is_read_from_its_first_whole_page(streams, read, codec, within):
    headers, pages, whole = streams[codec]
    with pytest.warns(PitchpriorWarning, match="cut.ogg: at 0.00 s the audio begins in the middle"):
        found = read(headers, b"".join(pages[2:])[within:])
    assert len(found) / RATE == pytest.approx(2 if within else 3, abs=0.2)
    assert_ends_alike(found, whole)


@pytest.mark.parametrize("junk", [b"ICY 200 OK\r\n\r\n", b"ID3\3\0\0\0\0\0\4OggS"])
def test_leading_junk_loses_nothing(streams, read, junk):
    headers, pages, whole = streams["vorbis"]
    np.testing.assert_array_equal(read(junk, headers, *pages), whole)


@pytest.mark.parametrize("codec", ["opus", "flac"])
def test_opus_and_flac_without_headers_are_refused(streams, read, codec):
    _, pages, _ = streams[codec]
    with pytest.raises(PitchpriorError, match=r"cut\.ogg: .*has no headers"):
        read(pages[1][99:], *pages[2:])


@pytest.mark.parametrize("codec", ["opus", "flac"])
def test_damage_after_the_cut_shifts_nothing(read, codec):
    encoder = "libopus" if codec == "opus" else codec
    content = ffmpeg("-f", "lavfi", "-i", "sine=d=7:r=48000", "-c:a", encoder, "-f", "ogg", "-")
    first, second, *pages = re.split(b"(?=OggS)", content)[1:]
    whole = read(content)
    with pytest.warns(PitchpriorWarning) as caught:
        found = read(first, second, *pages[1:3], *pages[4:])
    assert len(found) / RATE == pytest.approx(6, abs=0.1) and "damaged" in str(caught[1].message)
    assert np.abs(found[round(2.2 * RATE) : round(2.9 * RATE)]).max() < 0.1 * whole.max()


def test_a_later_link_without_headers_is_left_out_and_its_place_named(streams, read):
    headers, pages, whole = streams["vorbis"]
    with pytest.warns(PitchpriorWarning) as caught:
        np.testing.assert_array_equal(read(headers, *pages, *streams["opus"][1][2:]), whole)
    assert "at 5.00 s the audio begins" in str(caught[0].message) and "damaged" in str(
        caught[1].message
    )


@pytest.mark.parametrize("codec", ["vorbis", "opus", "flac"])
def test_a_missing_page_is_reported_wherever_it_was(streams, read, codec):
    headers, pages, _ = streams[codec]
    for lost in range(1, len(pages)):
        with pytest.warns(PitchpriorWarning, match="cut short or damaged"):
            read(headers, *pages[:lost], *pages[lost + 1 :])


def test_vorbis_without_headers_is_explained_or_passed_over_in_a_chain(streams, read):
    headers, pages, whole = streams["vorbis"]
    with pytest.raises(PitchpriorError, match=r"cut\.ogg: .*has no headers.*ffmpeg -ss"):
        read(*pages[2:])
    with pytest.warns(PitchpriorWarning, match="begins in the middle"):
        np.testing.assert_array_equal(read(pages[1][99:], *pages[2:], headers, *pages), whole)


@pytest.mark.slow
@given(st.sampled_from(["vorbis", "opus", "flac"]), st.floats(0.01, 0.99), st.floats(0.01, 1))
def test_any_cut_gives_sound_or_an_error(streams, read, codec, start, share):
    warnings.simplefilter("ignore", PitchpriorWarning)
    headers, content = streams[codec][0], b"".join(streams[codec][1])
    rest = content[int(start * len(content)) :]
    try:
        assert 0 < len(read(headers, rest[: 1 + int(share * len(rest))])) < 5 * RATE
    except PitchpriorError as error:
        assert "cut.ogg" in str(error)
