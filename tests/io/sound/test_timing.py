"""Joined, damaged, late and misnamed audio: all of it is read, at the times that a player shows."""

import re
import struct
import warnings

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from pitchprior import PitchpriorError, PitchpriorWarning
from pitchprior.io.audio import audio_files, open_audio
from support import RATE, ffmpeg

pytestmark = pytest.mark.filterwarnings("error")
STARTS = 0.5 + np.arange(6)
TIME = np.arange(6 * 44_100) / 44_100
BEEPS = 0.5 * np.sin(2 * np.pi * 700 * TIME) * ((TIME - 0.5) % 1 < 0.2)
BEEPS += 0.003 * np.random.default_rng(0).normal(size=len(TIME))
PICTURE = "-f lavfi -i color=s=16x16:d=8"


def starts_in(path):
    loud = np.flatnonzero(np.abs(open_audio(path).read()) > 0.2) / RATE
    return loud[np.diff(loud, prepend=-1) > 0.25]


@pytest.fixture
def made(tmp_path):
    """The beeps, as libsndfile writes them or, given options, as ffmpeg does."""

    def make(name, options=None, before="", subtype=None):
        plain = options is None
        soundfile.write(tmp_path / (name if plain else "source.wav"), BEEPS, 44_100, subtype)
        if not plain:
            ffmpeg(
                *before.split(), "-i", tmp_path / "source.wav", *options.split(), tmp_path / name
            )
        return tmp_path / name

    return make


def changed(path, change):
    path.write_bytes(change(path.read_bytes()))
    return path


@pytest.mark.parametrize("suffix", ["mp3", "ogg"])
def test_joined_files_are_read_to_the_end(made, suffix):
    second = made(f"b.{suffix}", "-ar 22050 -ac 2").read_bytes()
    path = changed(made(f"a.{suffix}"), lambda content: content + content + second)
    assert starts_in(path) == pytest.approx(0.5 + np.arange(18), abs=0.005)


@pytest.mark.parametrize("suffix", ["mp3", "ogg", "opus"])
def test_a_damaged_spot_shifts_nothing(made, suffix):
    def damage(content):
        middle = len(content) * 45 // 100
        return content[:middle] + bytes(900) + content[middle + 900 :]

    with pytest.warns(PitchpriorWarning, match="damaged"):
        found = starts_in(changed(made(f"a.{suffix}", ""), damage))
    assert found[[0, -2, -1]] == pytest.approx(STARTS[[0, -2, -1]], abs=0.01)


def test_the_flac_page_after_a_missing_one_is_on_time(made):
    pages = re.split(b"(?=OggS)", (path := made("a.oga", "-c:a flac -frame_size 256")).read_bytes())
    path.write_bytes(b"".join(pages[:6] + pages[8:]))
    with pytest.warns(PitchpriorWarning, match="damaged"):
        found = starts_in(path)
    assert len(found) < 6 and np.abs(found[:, None] - STARTS).min(axis=1).max() <= 0.005


def test_an_ogg_page_with_a_wrong_checksum_shifts_nothing(made):
    path = changed(made("a.ogg"), lambda content: content[:14_000] + b"???" + content[14_003:])
    with pytest.warns(PitchpriorWarning, match="damaged"):
        found = starts_in(path)
    assert found[[0, -1]] == pytest.approx(STARTS[[0, -1]], abs=0.005)
    assert np.abs(found[:, None] - STARTS).min(axis=1).max() <= 0.005


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("xing", [0, 1])
def test_noise_in_place_of_an_mp3s_frames_shifts_nothing(made, xing, seed):
    noise = np.random.default_rng(seed).bytes(4000)
    path = made("a.mp3", f"-write_xing {xing}")
    changed(path, lambda content: content[:18_000] + noise + content[22_000:])
    with pytest.warns(PitchpriorWarning, match="damaged"):
        assert starts_in(path)[-2:] == pytest.approx(STARTS[-2:], abs=0.005)


@pytest.mark.parametrize("xing", [0, 1])
@pytest.mark.parametrize("tag", [b"", b"TAG" + bytes(125), b"ID3\3\0\0\0\0\x7f\0"])
def test_a_joined_mp3_with_no_header_is_read_to_the_end(made, xing, tag):
    if tag.startswith(b"ID3"):  # with a picture
        tag += np.random.default_rng(0).bytes(127 * 128)
    second = made("b.mp3", "-write_xing 0 -id3v2_version 0 -ar 22050 -ac 2").read_bytes()
    path = changed(made("a.mp3", f"-write_xing {xing}"), lambda content: content + tag + second)
    assert starts_in(path) == pytest.approx(0.5 + np.arange(12), abs=0.1)


@pytest.mark.parametrize("suffix", ["ts", "aac"])
def test_joined_broadcasts_are_read_to_the_end(made, suffix):
    warnings.simplefilter("ignore", PitchpriorWarning)  # the packets' counter starts again
    second = made(f"b.{suffix}", "-ar 32000 -ac 2").read_bytes()
    path = changed(made(f"a.{suffix}", ""), lambda content: content + second)
    assert starts_in(path) == pytest.approx(0.5 + np.arange(12), abs=0.1)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("a.wav", lambda content: content[:40] + struct.pack("<I", 100_000) + content[44:]),
        ("a.wav", lambda content: content + b"LIST\4\0\0\0INFO"),
        ("a.flac", lambda content: content + b"TAG" + bytes(125)),
        ("a.mp3", lambda content: bytes(3000) + content + b"TAG" + bytes(125)),
    ],
)
def test_wrong_sizes_padding_and_tags_lose_nothing(made, name, change):
    expected = open_audio(made(name)).read()
    np.testing.assert_allclose(open_audio(changed(made(name), change)).read(), expected, atol=1e-6)


def test_an_mp3_may_start_within_a_frame(made):
    found = starts_in(changed(made("a.mp3", "-write_xing 0"), lambda content: content[300:]))
    assert found == pytest.approx(STARTS, abs=0.06)


@pytest.mark.parametrize(
    ("name", "subtype"),
    [("a.wav", "MS_ADPCM"), ("a.wav", "IMA_ADPCM"), ("a.w64", None), ("a.au", None)],
)
def test_truncation_is_noticed(made, name, subtype):
    path = made(name, subtype=subtype)
    assert len(starts_in(path)) == 6
    with pytest.warns(PitchpriorWarning, match="cut short"):
        assert len(starts_in(changed(path, lambda content: content[: len(content) // 2]))) == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp3", "-ar 8000 -write_xing 0"),
        ("a.aac", "-ar 8000"),
        ("a.m4a", "-ar 8000 -use_editlist 0"),
        ("a.m4b", "-ar 8000 -f ipod"),
        ("aac.mp3", "-f adts -c:a aac"),
        ("a.oga", "-c:a flac"),
        ("a.caf", "-c:a alac"),
        ("a.mka", "-ar 8000 -c:a libvorbis"),
        ("a.wma", ""),
        ("a.wma", "-ar 16000"),
        ("a.weba", "-f webm"),
        *((f"a.{suffix}", "") for suffix in ("ac3", "wv", "mp2", "mka")),
    ],
)
def test_each_format_is_found_in_a_folder_and_is_on_time(made, name, options):
    path = made(name, options)
    assert path in audio_files(path.parent)
    assert starts_in(path) == pytest.approx(STARTS, abs=0.012)


@pytest.mark.parametrize("suffix", ["mts", "wmv", "flv"])
def test_video_from_cameras_and_old_programs(made, suffix):
    assert starts_in(made(f"a.{suffix}", "", PICTURE)) == pytest.approx(STARTS, abs=0.05)


@pytest.mark.parametrize("suffix", ["mp4", "mkv", "mts"])
def test_sound_that_starts_after_the_picture(made, suffix):
    path = made(f"a.{suffix}", "-c:v mpeg2video", f"{PICTURE} -itsoffset 1")
    assert starts_in(path) == pytest.approx(STARTS + 1, abs=0.012)


def test_a_gap_in_the_timestamps_is_silence(made):
    path = made("a.mkv", r"-af asetpts=PTS+gte(T\,3)/TB -c:v mpeg4 -c:a pcm_s16le", PICTURE)
    assert starts_in(path) == pytest.approx(STARTS + (STARTS > 3), abs=0.012)


def test_the_default_track_is_taken_unless_it_is_silent(made):
    def two_tracks(name, flags):
        options = f"-map 0 -map 1 -disposition:a:0 {flags[0]} -disposition:a:1 {flags[1]}"
        return made(name, options, "-f lavfi -t 6 -i anullsrc")

    assert len(starts_in(two_tracks("a.mp4", ("0", "default")))) == 6
    with pytest.warns(PitchpriorWarning, match="track 2 is used"):
        assert len(starts_in(two_tracks("b.mp4", ("default", "0")))) == 6


def test_a_file_of_unknown_kind_in_a_folder_is_named(made):
    path = made("a.wav")
    path.with_name("take.xyz").touch()
    with pytest.warns(PitchpriorWarning, match=r"take\.xyz"):
        assert audio_files(path.parent) == [path]


@pytest.mark.slow
@given(st.sampled_from(["mp3", "ogg"]), st.floats(0, 1), st.binary(max_size=9), st.booleans())
def test_damage_gives_sound_or_an_error(tmp_path, suffix, place, damage, cut):
    warnings.simplefilter("ignore", PitchpriorWarning)
    soundfile.write(path := tmp_path / f"a.{suffix}", BEEPS[:30_000], 44_100)
    at = 1 + int(place * path.stat().st_size)
    changed(path, lambda content: content[:at] + damage + content[at + 5 :] * (not cut))
    try:
        assert open_audio(path).duration < 1
    except PitchpriorError as error:
        assert path.name in str(error)


def test_an_mp3_of_a_free_bit_rate_is_read(made):
    def freed(content):
        frames = np.frombuffer(content, np.uint8).reshape(-1, 192).copy()
        frames[:, 2] &= 0x0F  # the code of the bit rate
        return frames.tobytes()

    path = changed(made("a.mp3", "-ar 48000 -b:a 64k -write_xing 0 -id3v2_version 0"), freed)
    assert starts_in(path) == pytest.approx(STARTS, abs=0.03)


def test_a_picture_in_a_closing_ape_tag_is_not_sound(made):
    picture = np.random.default_rng(0).bytes(30_000)
    header, footer = (
        struct.pack("<8s4I8x", b"APETAGEX", 2000, len(picture) + 32, 1, flags << 24)
        for flags in (0xA0, 0x80)
    )
    expected = open_audio(made("a.mp3")).read()
    path = changed(made("a.mp3"), lambda content: content + header + picture + footer)
    np.testing.assert_array_equal(open_audio(path).read(), expected)
