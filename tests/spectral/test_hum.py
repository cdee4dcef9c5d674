"""Mains hum and buzz, in recordings and live."""

import subprocess
import sys

import numpy as np
import pytest

import pitchprior
from pitchprior import Listener, Note
from pitchprior.core.notes import NoteRecorder
from pitchprior.core.synthesis import render
from pitchprior.io.audio import open_audio
from pitchprior.spectral.clip import shifted
from pitchprior.spectral.hum_removal import without_hum
from pitchprior.spectral.live.hum import LiveHumFilter
from playing import REED, SAWTOOTH, SINE, tone
from support import RATE, melody, note_f

KINDS = {  # Hz, harmonics, the power by which they fall, and how far the mains wanders in Hz
    "hum": (50.1, [1, 2, 3], 1, 0),
    "buzz": (60, range(1, 22), 1, 0),
    "bright": (59.9, range(1, 90), 0.5, 0),
    "no fundamental": (50.05, range(4, 60), 0.5, 0.01),
    "odd": (49.9, range(1, 40, 2), 1, 0),
    "even": (60.03, range(2, 50, 2), 1, 0.01),
}
TUNE = melody(2, seconds=5)


def mains(kind, seconds, rate=RATE):
    """At unit power."""
    hz, numbers, slope, wander = KINDS[kind]
    time = np.arange(round(seconds * rate)) / rate
    phase = 2 * np.pi * np.cumsum(hz + wander * np.sin(2 * np.pi * time / 20)) / rate
    sound = sum(np.sin(n * phase + n**2) / n**slope for n in numbers if n * hz < 0.45 * rate)
    return sound / sound.std()


def hiss(count):
    return np.random.default_rng(0).normal(0, 1, count)


def humming(kind, lead_s, rate=RATE):
    notes = shifted(TUNE, lead_s)
    music = render(notes, lead_s + 5, rate)
    return music + music.std() * (0.4 * mains(kind, lead_s + 5, rate) + 0.003 * hiss(len(music)))


def events_of(samples, rate=RATE, cuts=()):
    listener = Listener(rate)
    events = [event for block in np.split(samples, cuts) for event in listener.push(block)]
    return events + listener.finish()


def listened(samples, rate=RATE):
    take = NoteRecorder()
    for event in events_of(samples, rate):
        take.add(event)
    return take.notes()


def filtered_live(samples):
    cancel = LiveHumFilter(RATE)
    return np.concatenate([cancel(frame) for frame in samples.reshape(-1, RATE // 50)])


@pytest.mark.parametrize("kind", KINDS)
def test_a_recording_loses_its_hum_from_the_first_sample(kind):
    hum, music = 0.03 * mains(kind, 5), render(TUNE, 5, RATE)
    rest = without_hum(open_audio(music + hum, RATE)).read() - open_audio(music, RATE).read()
    assert max(rest.std(), rest[: RATE // 5].std()) < 0.25 * hum.std()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "rate"), list(zip(KINDS, [8000, RATE, 44_100, 11_025, 48_000, 22_050]))
)
@pytest.mark.parametrize("lead_s", [0, 2])
def test_it_is_no_note_and_hides_none(kind, rate, lead_s):
    samples, played = humming(kind, lead_s, rate), shifted(TUNE, lead_s)
    for found in (listened(samples, rate), pitchprior.transcribe(samples, rate=rate)):
        assert note_f(played, found) > 90
        assert min(note.start for note in found) == pytest.approx(played[0].start, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_alone_it_gives_no_notes_even_after_digital_silence(kind):
    samples = np.r_[np.zeros(1700), 0.01 * (mains(kind, 4) + 0.05 * hiss(4 * RATE))]
    assert listened(samples) == []
    assert pitchprior.transcribe(samples, rate=RATE, sensitivity=0.49) == []


@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
@pytest.mark.parametrize("kind", ["buzz", "even"])
def test_what_is_left_of_a_pure_buzz_is_not_turned_up(kind):
    assert pitchprior.transcribe(mains(kind, 4), rate=RATE) == []


@pytest.mark.slow
def test_any_blocks_give_the_same_events():
    samples = humming("bright", 1, 11_025)
    cuts = sorted([*np.random.default_rng(0).integers(len(samples), size=40), *range(8000, 9000)])
    assert events_of(samples, 11_025, cuts) == events_of(samples, 11_025) != []


@pytest.mark.parametrize("pitch", [31, 32, 34, 35, 43, 45, 46, 47])
@pytest.mark.parametrize("partials", [SINE, REED, SAWTOOTH], ids=["sine", "reed", "sawtooth"])
def test_a_drone_is_left_alone(pitch, partials):
    for cents in (-20, 0, 20):
        samples = np.float32(tone(pitch + cents / 100, 3, partials) + 0.01 * hiss(3 * RATE))
        audio = open_audio(samples, RATE)
        assert without_hum(audio) is audio
        np.testing.assert_array_equal(filtered_live(samples), samples)


def test_music_is_left_alone():
    samples = np.float32(render(melody(0, range(28, 60), 12), 12, RATE) + 1e-3 * hiss(12 * RATE))
    np.testing.assert_array_equal(filtered_live(samples), samples)


def test_a_note_on_a_harmonic_keeps_its_sound():
    music = render([Note(2, 3.5, 76)], 5, RATE, 2)  # 660 Hz, the eleventh
    samples = np.float32(music + 0.01 * mains("buzz", 5))
    for cleaned in (without_hum(open_audio(samples, RATE)).read(), filtered_live(samples)):
        assert (cleaned - music)[2 * RATE :].std() < 0.05 * music.std()


def test_a_hum_that_stops_is_no_longer_subtracted():
    samples = np.float32(np.r_[mains("buzz", 3), np.zeros(5 * RATE)])
    assert filtered_live(samples)[-RATE:].std() < 0.01


@pytest.mark.slow
def test_it_needs_no_slow_import(tmp_path):
    np.save(tmp_path / "a.npy", humming("buzz", 0))
    code = "import sys, numpy, pitchprior; pitchprior.transcribe(numpy.load('a.npy'), rate=16000)"
    check = "; assert 'scipy.signal' not in sys.modules"
    subprocess.run([sys.executable, "-c", code + check], cwd=tmp_path, check=True)
