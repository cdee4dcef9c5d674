"""The audio reader, and the same music in many forms."""

import os
import struct
import subprocess
import sys
import tracemalloc
from ctypes.util import find_library

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given
from hypothesis import strategies as st

from pitchprior import PitchpriorError, PitchpriorWarning, transcribe
from pitchprior.core.synthesis import render
from pitchprior.io.audio import open_audio
from pitchprior.spectral.clip import shifted
from support import RATE, ffmpeg, melody, note_f

NOTES = melody(0)
MUSIC = render(NOTES, 8, 44_100)
TIME = np.arange(len(MUSIC)) / 44_100


@pytest.fixture(scope="module")
def clean():
    notes = transcribe(MUSIC, rate=44_100)
    assert note_f(NOTES, notes) > 95
    return notes


@pytest.fixture
def wav(tmp_path):
    soundfile.write(tmp_path / "音 é.wav", MUSIC, 44_100)
    return tmp_path / "音 é.wav"


def hum(mains):
    return sum(0.05 / n * np.sin(2 * np.pi * n * mains * TIME + n) for n in (1, 2, 3, 5))


FORMS = {
    "right only": np.stack([0 * MUSIC, MUSIC], axis=1),
    "opposite phase": np.stack([MUSIC, -MUSIC], axis=1),
    "channels first": np.stack([MUSIC, MUSIC]),
    "surround": np.outer(MUSIC, [0, 0, 1, 0, 0.2, -0.2]),
    "quiet": MUSIC * 1e-7,
    "loud": MUSIC * 1e9,
    "integers": (MUSIC * 30_000).astype(np.int16),
    "offset": MUSIC + 0.4,
    "clipped": MUSIC.clip(-0.6 * MUSIC.max(), 0.6 * MUSIC.max()),
    "hum at 50 Hz": MUSIC + hum(50),
    "hum at 60 Hz": MUSIC + hum(59.97),
    "flat": render(NOTES, 8, 44_100, cents=-40),
    "sharp": render(NOTES, 8, 44_100, cents=35),
}


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("container", "subtype", "rate"),
    [
        *(("WAV", s, 44_100) for s in ("PCM_U8", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        *(("WAV", "PCM_16", rate) for rate in (8000, 11_025, 192_000)),
        *((container, "PCM_16", 48_000) for container in ("WAVEX", "RF64", "FLAC", "AIFF")),
        ("OGG", "VORBIS", 22_050),
        ("MP3", "MPEG_LAYER_III", 48_000),
    ],
)
def test_every_format_gives_the_same_notes(clean, tmp_path, container, subtype, rate):
    path = tmp_path / "sound.dat"
    soundfile.write(path, soxr.resample(MUSIC, 44_100, rate), rate, subtype, format=container)
    assert note_f(clean, transcribe(path)) >= 95


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        "-f ipod -c:a aac",
        "-f lavfi -i color=s=16x16:d=8 -c:v mpeg4 -c:a aac -f mp4",
        "-f mp3 -ar 48000 -q:a 4",
        "-f mp3 -q:a 4 -write_xing 0",
    ],
)
def test_phone_memos_video_and_variable_bit_rates(clean, wav, options):
    target = wav.with_suffix(".bin")
    ffmpeg("-i", wav, *options.split(), target)
    assert open_audio(target).duration == pytest.approx(8, abs=0.1)
    assert note_f(clean, transcribe(target)) >= 95


@pytest.mark.skipif(not find_library("sndfile"), reason="the system has no libsndfile")
def test_the_systems_libsndfile_leaves_an_m4a_to_pyav(wav):
    """Debian 12 has 1.2.0, which closes the descriptor of a file that it cannot read."""
    ffmpeg("-i", wav, "-t", 1, memo := wav.with_suffix(".m4a"))
    script = "import sys; sys.modules['_soundfile_data'] = None; import pitchprior.io.audio as a; "
    script += "assert a.open_audio(sys.argv[1]).duration >= 1"
    subprocess.run([sys.executable, "-c", script, memo], check=True)


def test_a_phones_m4a_needs_no_other_program(wav, monkeypatch):
    ffmpeg("-i", wav, memo := wav.with_suffix(".m4a"))
    monkeypatch.setenv("PATH", "")
    found, expected = (open_audio(path).read(0, 8 * RATE) for path in (memo, wav))
    assert np.corrcoef(found, expected)[0, 1] > 0.99


def test_a_wav_is_read_without_importing_what_other_files_need(wav):
    script = "import sys; from pitchprior import transcribe; import pitchprior.cli; "
    script += "transcribe(sys.argv[1]); print({'av', 'charset_normalizer'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script, wav]).strip() == b"set()"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [0, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_streamed_wav_gives_all_its_samples(wav, size):
    expected, content = open_audio(wav).read(), bytearray(wav.read_bytes())
    content[4:8] = content[40:44] = struct.pack("<I", size)
    wav.write_bytes(content)
    np.testing.assert_array_equal(open_audio(wav).read(), expected)


@pytest.mark.filterwarnings("ignore:.*is tuned")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_notes(clean, form):
    assert note_f(clean, transcribe(FORMS[form], rate=44_100)) >= 95


def test_integers_have_the_level_of_their_depth_in_any_type():
    """Calibration compares the levels of its inputs."""
    wide = (MUSIC[:RATE] * 30_000).astype(np.int64)
    expected = open_audio(np.int16(wide), RATE).read()
    for form in (wide.tolist(), np.int32(wide), wide << 8, wide << 16, np.uint64(wide + 2**15)):
        np.testing.assert_allclose(open_audio(form, RATE).read(), expected, atol=1e-6)


def test_leading_silence_only_delays_the_notes(clean):
    notes = transcribe(np.pad(MUSIC, (round(61.237 * 44_100), 0)), rate=44_100)
    assert note_f(shifted(clean, 61.237), notes) >= 95


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(RATE),
        np.full(RATE, 0.3),
        np.ones(1),
        np.random.default_rng(0).normal(size=5 * RATE),
    ],
    ids=["silence", "offset", "one sample", "hiss"],
)
def test_nothing_gives_no_notes(samples):
    assert transcribe(samples, rate=RATE) == []


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["wav", "aiff", "flac", "mp3", "ogg"])
def test_a_file_cut_short_gives_what_it_holds(tmp_path, suffix):
    path = tmp_path / f"cut.{suffix}"
    soundfile.write(path, MUSIC, 44_100)
    os.truncate(path, path.stat().st_size * 2 // 3)
    with pytest.warns(PitchpriorWarning, match=f"cut.{suffix}: the file is cut short"):
        assert 3 < open_audio(path).duration < 6.5


def test_broken_files_are_refused_by_name(tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("not audio " * 99)
    soundfile.write(tmp_path / "nan.wav", np.array([0, np.nan, 0]), RATE, "FLOAT")
    soundfile.write(tmp_path / "header.wav", np.zeros(0), RATE)
    os.mkfifo(tmp_path / "pipe.wav")
    causes = {"empty": "empty", "text": "not audio", "nan": "NaN", "header": "no samples"}
    for name, cause in (causes | {"pipe": "pipe", "absent": "cannot be opened"}).items():
        with pytest.raises(PitchpriorError, match=rf"{name}\.wav: .*{cause}"):
            open_audio(tmp_path / f"{name}.wav")
    with pytest.raises(PitchpriorError, match="no sample rate"):
        open_audio(MUSIC)


@pytest.mark.parametrize(
    ("suffix", "offset", "claim", "cause"),
    [
        ("wav", 24, struct.pack("<I", 1), "sample rate"),
        ("wav", 24, struct.pack("<I", 2_000_000_000), "sample rate"),
        ("wav", 22, struct.pack("<H", 1000), "channels"),
        ("flac", 21, b"\xff" * 5, "hours"),
    ],
)
def test_absurd_headers_are_refused_in_little_memory(tmp_path, suffix, offset, claim, cause):
    path = tmp_path / f"absurd.{suffix}"
    soundfile.write(path, MUSIC[:20_000], RATE)
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(claim)
    tracemalloc.start()
    with pytest.raises(PitchpriorError, match=f"absurd.{suffix}: .*{cause}"):
        open_audio(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 << 20


@given(st.sampled_from([8000, 22_050, 44_100, 96_000]), st.integers(1, 6), st.floats(100, 3000))
def test_a_sine_keeps_its_frequency_phase_and_level(rate, channels, hz):
    sine = np.sin(2 * np.pi * hz * np.arange(rate) / rate)
    samples = open_audio(np.tile(sine[:, None], channels), rate).read()
    expected = np.sin(2 * np.pi * hz * np.arange(RATE) / RATE)
    np.testing.assert_allclose(samples[500:-500], expected[500:-500], atol=0.01)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
@given(
    st.sampled_from(["wav", "flac", "aiff"]), st.integers(0, 60), st.binary(min_size=1, max_size=4)
)
def test_a_damaged_header_is_read_or_refused(tmp_path, suffix, offset, damage):
    path = tmp_path / f"damaged.{suffix}"
    soundfile.write(path, MUSIC[10_000:14_000], RATE)
    content = path.read_bytes()
    path.write_bytes(content[:offset] + damage + content[offset + len(damage) :])
    try:
        assert np.isfinite(open_audio(path).read()).all()
    except PitchpriorError as error:
        assert path.name in str(error)
